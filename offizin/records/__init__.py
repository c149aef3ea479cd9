"""`offizin records`: read pages as a table, one row an entry or an article."""

from offizin.records.export import export_records

__all__ = ["export_records"]
