"""What visitors share: the server, its seats, and its processor."""
