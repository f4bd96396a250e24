"""Dynamic models that stand behind the instrument emulators."""
