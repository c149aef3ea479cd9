"""How good a reading is: against ground truth (text and layout), and without it (quality)."""
