"""What both trainers share: the run, its budget and checkpoints, devices, and model folders.

Only `run` imports Lightning, which takes seconds, so prediction can use the other modules freely.
"""
