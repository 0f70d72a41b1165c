"""When a session is analysed, and how its results are kept."""
