"""Traces: runs written as their flipped edges, by this program or by anybody's."""
