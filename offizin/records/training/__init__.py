"""Training the field tagger: the shipped one, and one for a user's corrected rows."""
