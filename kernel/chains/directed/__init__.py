"""The directed worm, which never rejects."""
