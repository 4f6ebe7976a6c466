"""Put one visitor's page together, from its template and its tabs."""
