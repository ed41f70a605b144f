"""From a seed to a problem. A released generator never changes."""
