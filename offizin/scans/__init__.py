"""Pixels in: images, PDF, METS and IIIF. Import the module you need."""
