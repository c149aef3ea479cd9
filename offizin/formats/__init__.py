"""Label formats, read into and written from the page model.

Import the module you need: nothing is loaded here, so that a worker pays only for what it uses.
"""
