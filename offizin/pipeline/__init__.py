"""The steps in order: what combines the generator, the detector and the recogniser."""
