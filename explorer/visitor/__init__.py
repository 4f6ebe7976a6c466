"""One visitor's run: the loop that drives it, and the snapshots that the views read."""
