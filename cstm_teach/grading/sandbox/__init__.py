"""Run a student's notebook in a process of its own, and collect its answers as plain data.

Start at `notebook_marking`. `code/` reads a notebook without running it, `process/` confines it,
and the modules here decide what to run and which answers count.
"""
