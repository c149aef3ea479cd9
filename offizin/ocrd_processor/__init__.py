"""`ocrd-offizin-read`: Offizin as a step of an OCR-D workflow."""
