"""Numbers and fits in words, for the page and the terminal alike."""
