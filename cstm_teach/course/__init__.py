"""The catalogue and the `lesson` object, for bundled lessons and an instructor's own."""
