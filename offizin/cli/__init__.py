"""Thin commands over public functions. Heavy imports wait inside the commands, so help is instant."""
