"""Temperature-controlled baths."""
