"""Tests and effect sizes, with the participant as the unit."""
