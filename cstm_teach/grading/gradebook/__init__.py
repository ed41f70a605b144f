"""Which attempt counts and what it earns: weights, overrides and flags."""
