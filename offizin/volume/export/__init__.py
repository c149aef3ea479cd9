"""`offizin export`: the volume as it now stands, in one module a format."""

from offizin.volume.export.command import export_volume

__all__ = ["export_volume"]
