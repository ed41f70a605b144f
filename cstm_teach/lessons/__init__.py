"""One module per lesson: its exercises, hints and known mistakes."""
