"""Copying a whole server into one archive and back, and checking its stored files."""
