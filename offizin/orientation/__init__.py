"""Which way a scan's text runs, and whether it is a negative. A small network judges a few patches."""
