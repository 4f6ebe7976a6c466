"""What people touch: the page and the `worm` command."""
