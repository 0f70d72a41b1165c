"""A session from its files to its result: the order of steps, their keys and their cache."""
