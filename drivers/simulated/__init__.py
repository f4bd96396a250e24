"""Emulators that answer the real drivers on loopback."""
