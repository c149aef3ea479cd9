"""What the formats have in common in marking bold, italic and letter-spaced words."""

from collections.abc import Container, Mapping

from offizin.page import Page, TypeStyle

PLAIN = TypeStyle(0)
NAMES = {TypeStyle.BOLD: "bold", TypeStyle.ITALIC: "italic", TypeStyle.SPACED: "letter-spaced"}


def names_of(style: TypeStyle | None, names: Mapping[TypeStyle, str] = NAMES) -> list[str]:
    return [name for flag, name in names.items() if flag in style] if style else []


def style_named(stated: Container[str], names: Mapping[TypeStyle, str] = NAMES) -> TypeStyle:
    return TypeStyle(sum(flag.value for flag, name in names.items() if name in stated))


def take_unmarked_for_plain(page: Page) -> Page:
    """ALTO and hOCR have no mark for plain type. Only a stressed word shows that somebody looked."""
    if any(word.style for word in page.words()):
        for word in page.words():
            word.style = word.style or PLAIN
    return page
