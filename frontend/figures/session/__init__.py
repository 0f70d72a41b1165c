"""One session's figures, chosen by what its result holds."""
