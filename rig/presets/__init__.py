"""Rig files that ship with PhaseRig."""
