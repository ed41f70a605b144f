"""Generated modelling problems: personal assignments, and practice."""
