"""Markov chains, and the random numbers that drive them."""
