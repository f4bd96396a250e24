"""Heater supplies."""
