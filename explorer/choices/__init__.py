"""What a visitor can choose, as values and as text."""
