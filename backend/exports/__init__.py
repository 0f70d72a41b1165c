"""Snapshots of a study, and the files in which it is handed over."""
