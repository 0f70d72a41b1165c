"""Telling imagined movements apart, and judging how well that works."""
