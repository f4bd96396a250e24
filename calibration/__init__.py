"""Sensor curves. Knows no instrument. Every module here is private."""
