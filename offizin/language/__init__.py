"""Settling doubtful words by the languages and the words of their volume. See docs/reading.md."""
