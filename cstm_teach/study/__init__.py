"""A student's commands: start, contents, progress and practice."""
