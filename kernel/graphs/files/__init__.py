"""Graph files, a format to a module. `formats.py` has the table of them."""
