"""The analysis pipeline, from a recording's bytes to cohort statistics."""
