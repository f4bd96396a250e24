"""The folder that installs PhaseRig with no network. `python start.py pack` makes it."""
