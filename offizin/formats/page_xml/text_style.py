"""A word's type style as PAGE's `TextStyle`."""

from collections.abc import Mapping

from offizin.formats.type_styles import style_named
from offizin.page import TypeStyle
from offizin.storage.xml_files import Element

ATTRIBUTES = {TypeStyle.BOLD: "bold", TypeStyle.ITALIC: "italic", TypeStyle.SPACED: "letterSpaced"}


def style_attributes(style: TypeStyle) -> dict[str, str]:
    """All three, since one that is left out is inherited or unknown."""
    return {name: "true" if flag in style else "false" for flag, name in ATTRIBUTES.items()}


def stated_style(element: Element, inherited: Mapping[str, str]) -> dict[str, str]:
    """The attributes that hold for a region, line or word."""
    own = element.find("{*}TextStyle")
    stated = {} if own is None else {name: own.get(name) for name in ATTRIBUTES.values() if own.get(name)}
    return {**inherited, **stated}


def style_from(attributes: Mapping[str, str]) -> TypeStyle | None:
    stressed = [name for name, value in attributes.items() if value.strip().lower() in ("true", "1")]
    return style_named(stressed, ATTRIBUTES) if attributes else None
