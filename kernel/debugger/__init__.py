"""Stop, rewind and question one chain."""
