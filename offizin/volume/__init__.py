"""A folder of pages as one work: their order and scans, export and search."""
