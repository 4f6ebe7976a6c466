"""What several tabs draw: a graph with a chain's state on it, and an estimate as it settles."""
