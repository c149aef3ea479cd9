"""`make models`: training every shipped model anew. See docs/developing.md."""
