"""Two stations joined by a single track with one siding."""
