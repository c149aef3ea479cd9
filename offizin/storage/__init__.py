"""Files as people and programs store them: folders, archives, encodings, XML and tables, within limits."""
