"""Steady-state detection."""
