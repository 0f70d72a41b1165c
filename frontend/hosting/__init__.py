"""What the server's commands share: starting Django, listening, and keeping processes running."""
