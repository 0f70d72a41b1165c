"""Protocols: a study's design and every analysis parameter, as validated data."""
