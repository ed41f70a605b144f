"""Holds `hidden_test` alone, at the path that exported nbgrader courses import."""
