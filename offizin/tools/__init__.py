"""One wrapper for each outside program, with a version check, a time limit and clear errors."""
