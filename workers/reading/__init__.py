"""Reading recordings: recover what can be trusted and report every repair."""
