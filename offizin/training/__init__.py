"""What all trainers share: the run, its budget and checkpoints, and how labelled pages are taken.

Only `run` and `loop` import Lightning, which takes seconds.
"""
