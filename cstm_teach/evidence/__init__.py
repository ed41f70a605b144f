"""From published figures to inputs: rates, ratios, distributions and life tables."""
