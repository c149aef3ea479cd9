"""Training the detector. Nothing that reads imports this."""
