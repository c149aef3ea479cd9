"""One text file: as printed, or for reading."""

from collections.abc import Iterable, Iterator

from offizin.files import atomic_path
from offizin.page.hyphens import join_lines, text_of
from offizin.page.roles import Role
from offizin.page.spelling import plain_spelling
from offizin.page.tables import table_of
from offizin.volume.export.job import Job
from offizin.volume.leaves import Leaf
from offizin.volume.running_text import Block, running_text


def write_text(job: Job) -> None:
    pieces = _for_reading(job.pages()) if job.reading else _as_printed(job.pages())
    with atomic_path(job.out) as partial, partial.open("w", encoding="utf-8", errors="replace") as file:
        file.writelines(pieces)


def _as_printed(leaves: Iterable[Leaf]) -> Iterator[str]:
    """A form feed stands between two pages, as in the text that `pdftotext` gives."""
    for number, leaf in enumerate(leaves):
        text = leaf.page.text
        yield ("\f" if number else "") + (f"{text}\n" if text else "")


def _for_reading(leaves: Iterable[Leaf]) -> Iterator[str]:
    for number, paragraph in enumerate(filter(None, _paragraphs(leaves))):
        yield ("\n" if number else "") + plain_spelling(paragraph) + "\n"


def _paragraphs(leaves: Iterable[Leaf]) -> Iterator[str]:
    """Notes and captions follow the paragraph that runs past them."""
    pieces: list[str] = []
    asides: list[str] = []
    for _, blocks in running_text(leaves):
        for block in blocks:
            if block.role.is_aside:
                asides += [] if block.role is Role.FURNITURE else [_text(block)]
            elif block.follows_initial:
                pieces[-1] += _text(block)
            elif block.continues:
                pieces.append(_text(block))
            else:
                yield from (_joined(pieces), *asides)
                pieces, asides = [_text(block)], []
    yield from (_joined(pieces), *asides)


def _joined(pieces: list[str]) -> str:
    """A table keeps its rows."""
    return pieces[0] if len(pieces) == 1 else join_lines(pieces)


def _text(block: Block) -> str:
    if block.role is Role.TABLE:
        return "\n".join("\t".join(row).rstrip() for row in table_of(block.region).rows())
    return text_of(block.region)
