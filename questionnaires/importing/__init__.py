"""Answers collected elsewhere: matching a table's columns to items and its cells to options."""
