"""Woodcuts and ornaments, as arrays of ink: 0 is paper and 255 is ink. Sizes are rows and columns."""

PIXELS_PER_POINT = 4
