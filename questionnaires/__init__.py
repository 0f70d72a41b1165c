"""Instrument definitions, scoring and table import."""
