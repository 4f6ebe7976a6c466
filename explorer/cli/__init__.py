"""The `worm` command. It imports Panel only to serve."""
