"""Read, check and write the traces of worms."""
