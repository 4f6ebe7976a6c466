"""Samplers whose state is any set of edges."""
