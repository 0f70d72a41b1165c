"""Background work. A job's row is the record; the broker carries only its id."""
