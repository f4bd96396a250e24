"""The window. Shows things and sends commands. Every module here is private."""
