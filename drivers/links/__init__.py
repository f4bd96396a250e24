"""Connections that drivers talk through."""
