"""Graphs that are given as Python objects."""
