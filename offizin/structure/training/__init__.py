"""Training the structure model. Nothing that reads imports this."""
