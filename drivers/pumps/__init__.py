"""Pump speed setters."""
