"""Power over time and frequency."""
