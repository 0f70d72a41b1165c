"""From a session's recordings to clean signals and trials."""
