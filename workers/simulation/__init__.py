"""Seeded EEG with effects of known size, written as real XDF files."""
