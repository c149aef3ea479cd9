"""From a page's lines to its regions, their classes and their order, by a learnt model."""
