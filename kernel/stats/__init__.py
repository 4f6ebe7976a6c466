"""Streaming statistics. This package knows arrays, not worms."""

from kernel.stats.intervals import Estimate
