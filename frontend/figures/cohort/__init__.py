"""The figures of a cohort's views. `sections.cohort_sections` puts them together."""
