"""Finding the critical point: one sweep over temperature, seen in four ways."""
