"""How fast the paper's chain forgets, observed on any graph."""
