"""A folder of pages as one work: their order, export and search. Import the module you need."""
