"""Graphs: the immutable type, the families, and their geometry."""
