"""From other programs' logs to a session."""
