"""A session's runs: taking them in, reading them with a set-up, and what staff decide."""
