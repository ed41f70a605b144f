"""The files that were handed in, who sent them, and the roster."""
