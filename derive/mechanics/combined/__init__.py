"""Members under several loads at once."""
