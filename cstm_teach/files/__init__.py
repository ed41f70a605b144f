"""Users' tables and notebooks on disk: decoding, workbooks, safe writing, and where things are."""
