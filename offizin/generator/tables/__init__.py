"""Made-up tables: their columns and heads, their rows, their rules, and the LaTeX that sets them."""

from offizin.generator.tables.setting import set_table

__all__ = ["set_table"]
