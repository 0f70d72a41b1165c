"""Answers and participant lists from tables: planned first, then saved whole or not at all.

The file is never stored. It is sent once for the preview and again to be saved.
"""
