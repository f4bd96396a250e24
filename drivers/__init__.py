"""Instrument drivers and their emulators. Knows wires and no physics. Every module is private."""
