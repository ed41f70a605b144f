"""Notebooks for Google Colab, where a student needs only a browser."""
