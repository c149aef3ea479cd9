"""Training the orientation model on upright pages and lines, which are turned, tilted and inverted for it."""
