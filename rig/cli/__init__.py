"""The phaserig command."""
