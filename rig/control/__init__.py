"""The engine, which owns the instruments and the session, and its control port."""
