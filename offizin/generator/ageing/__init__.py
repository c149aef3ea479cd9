"""Turning clean print into a scan of old paper. Labels follow every change of geometry."""

from offizin.generator.ageing.presets import PRESETS
from offizin.generator.ageing.steps import age_line, age_page

__all__ = ["PRESETS", "age_line", "age_page"]
