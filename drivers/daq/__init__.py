"""Data-acquisition units."""
