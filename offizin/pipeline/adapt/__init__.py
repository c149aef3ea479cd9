"""From corrected pages to better models, and to the volume's own font."""

from offizin.pipeline.adapt.adapting import adapt
from offizin.pipeline.adapt.own_font import learn_font

__all__ = ["adapt", "learn_font"]
