"""Streaming statistics. This package knows arrays, not worms."""
