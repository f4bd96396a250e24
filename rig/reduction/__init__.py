"""From calibrated readings to heat-transfer results."""
