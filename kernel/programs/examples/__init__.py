"""Short, correct chains to start from. ``worm example NAME`` writes one out."""
