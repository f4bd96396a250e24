"""Flowmeters."""
