"""The type case: which faces exist, and fonts that hold only the characters they truly draw."""

from offizin.fonts.catalogue import fallback_faces, find_face, list_faces, list_signs, missing_faces
from offizin.fonts.loading import load_font
from offizin.fonts.model import Face, Font, Glyph, Sign

__all__ = [
    "Face",
    "Font",
    "Glyph",
    "Sign",
    "fallback_faces",
    "find_face",
    "list_faces",
    "list_signs",
    "load_font",
    "missing_faces",
]
