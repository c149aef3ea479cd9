"""The steps in order: `read`, `detector train`, `adapt`, the demo and `doctor`."""
