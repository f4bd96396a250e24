"""The engine, the physics and the commands. Every module here is private."""
