"""Finding a page's text lines in a network's maps."""
