"""Finding tables among a page's lines, and their rows, columns and cells."""
