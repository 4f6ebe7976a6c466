"""What can be proved or computed exactly."""
