"""The tables that leave PhaseRig, for the commands and the Python API alike."""
