"""Consent: the texts that a PI publishes, and the record of who agreed to which."""
