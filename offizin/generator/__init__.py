"""Labelled pages and lines: text, typesetting, labels, raster, ageing."""
