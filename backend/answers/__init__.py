"""Questionnaires in a study: its instruments, what is due, responses, corrections and imports."""
