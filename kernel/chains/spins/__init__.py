"""Samplers whose state is the spins."""
