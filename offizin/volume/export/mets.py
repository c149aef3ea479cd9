"""METS with ALTO, images and a table of contents, in the file groups that the DFG Viewer defines."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from PIL import Image as Pillow

from offizin.files import write_text
from offizin.formats.alto import write_alto
from offizin.page.hyphens import BrokenWords
from offizin.scans.images import save_image
from offizin.storage.xml_files import DECLARATION, escape
from offizin.version import VERSION
from offizin.volume.export.job import Job
from offizin.volume.export.web_images import write_web_image
from offizin.volume.leaves import Leaf, with_broken_words
from offizin.volume.outline import Outline, Section, printed_number
from offizin.volume.running_text import RunningText

_GROUPS = ("DEFAULT", "THUMBS", "FULLTEXT")
_MEDIA_TYPES = {".jpg": "image/jpeg", ".png": "image/png", ".xml": "text/xml"}
_THUMBNAIL = (150, 150)
_NAMESPACES = (
    'xmlns:mets="http://www.loc.gov/METS/" xmlns:mods="http://www.loc.gov/mods/v3" '
    'xmlns:xlink="http://www.w3.org/1999/xlink"'
)


@dataclass(frozen=True, slots=True)
class _Sheet:
    name: str
    label: str
    files: dict[str, str]
    """By file group, the path from the METS file."""


def write_mets(job: Job) -> Iterator[Path]:
    outline, sheets = Outline(), []
    text = RunningText()
    for number, (leaf, broken) in enumerate(with_broken_words(job.pages()), 1):
        outline.add(leaf, text.add(leaf))
        paths = _write_page(job, leaf, broken, number)
        links = {group: path.relative_to(job.out).as_posix() for group, path in paths.items()}
        sheets.append(_Sheet(leaf.name, printed_number(leaf), links))
        yield from paths.values()
    sections = outline.sections()
    rows = [
        DECLARATION,
        f"<mets:mets {_NAMESPACES}>",
        *_description(job.title),
        *_file_section(sheets, job.base_url),
        *_logical_map(sections, job.title),
        *_physical_map(sheets),
        *_links(sections, len(sheets)),
        "</mets:mets>\n",
    ]
    write_text(job.out / "mets.xml", "\n".join(rows))
    yield job.out / "mets.xml"


def _write_page(job: Job, leaf: Leaf, broken: BrokenWords, number: int) -> dict[str, Path]:
    page, name = leaf.page, f"{number:08d}"
    paths = {"FULLTEXT": job.out / "alto" / f"{name}.xml"}
    if found := job.scan_of(leaf):
        scan, grey = found
        paths["DEFAULT"] = write_web_image(scan, grey, job.out / "images" / name)
        paths["THUMBS"] = job.out / "thumbs" / f"{name}.thumb.jpg"
        small = Pillow.fromarray(grey)
        small.thumbnail(_THUMBNAIL)
        save_image(paths["THUMBS"], np.asarray(small))
        page = replace(page.scaled(grey.shape[1], grey.shape[0]), image_name=paths["DEFAULT"].name)
    write_alto(page, paths["FULLTEXT"], broken, number)
    return paths


def _description(title: str) -> list[str]:
    return [
        '<mets:metsHdr><mets:agent ROLE="CREATOR" TYPE="OTHER" OTHERTYPE="SOFTWARE">'
        f"<mets:name>Offizin {VERSION}</mets:name></mets:agent></mets:metsHdr>",
        '<mets:dmdSec ID="DMD"><mets:mdWrap MDTYPE="MODS"><mets:xmlData><mods:mods>',
        f"  <mods:titleInfo><mods:title>{escape(title)}</mods:title></mods:titleInfo>",
        "</mods:mods></mets:xmlData></mets:mdWrap></mets:dmdSec>",
    ]


def _file_section(sheets: list[_Sheet], base_url: str) -> Iterator[str]:
    kind = 'LOCTYPE="URL"' if base_url else 'LOCTYPE="OTHER" OTHERLOCTYPE="FILE"'
    base = f"{base_url.rstrip('/')}/" if base_url else ""
    yield "<mets:fileSec>"
    for group in _GROUPS:
        yield f'  <mets:fileGrp USE="{group}">'
        for number, sheet in enumerate(sheets, 1):
            if link := sheet.files.get(group):
                yield (
                    f'    <mets:file ID="{group}_{number:04d}" MIMETYPE="{_MEDIA_TYPES[Path(link).suffix]}">'
                    f'<mets:FLocat {kind} xlink:href="{escape(base + link)}"/></mets:file>'
                )
        yield "  </mets:fileGrp>"
    yield "</mets:fileSec>"


def _logical_map(sections: list[Section], title: str) -> Iterator[str]:
    yield '<mets:structMap TYPE="LOGICAL">'
    yield f'<mets:div ID="LOG_0000" TYPE="monograph" DMDID="DMD" LABEL="{escape(title)}">'
    depth = 0
    for number, section in enumerate(sections, 1):
        yield from ["</mets:div>"] * (depth - section.depth + 1)
        depth = section.depth
        yield f'{"  " * depth}<mets:div ID="LOG_{number:04d}" TYPE="section" LABEL="{escape(section.title)}">'
    yield "</mets:div>" * (depth + 1) + "</mets:structMap>"


def _physical_map(sheets: list[_Sheet]) -> Iterator[str]:
    yield '<mets:structMap TYPE="PHYSICAL"><mets:div ID="PHYS_0000" TYPE="physSequence">'
    for number, sheet in enumerate(sheets, 1):
        label = f' ORDERLABEL="{escape(sheet.label)}"' if sheet.label else ""
        pointers = "".join(f'<mets:fptr FILEID="{g}_{number:04d}"/>' for g in _GROUPS if g in sheet.files)
        yield (
            f'  <mets:div ID="PHYS_{number:04d}" TYPE="page" ORDER="{number}"{label} '
            f'LABEL="{escape(sheet.name)}">{pointers}</mets:div>'
        )
    yield "</mets:div></mets:structMap>"


def _links(sections: list[Section], page_count: int) -> Iterator[str]:
    """A section runs to the page on which the next of its rank begins, unless that one opens its page."""
    spans = [(0, range(1))]
    ends: dict[int, int] = {}
    for number, section in reversed(list(enumerate(sections, 1))):
        last = min((end for depth, end in ends.items() if depth <= section.depth), default=page_count)
        spans.append((number, range(section.page, max(last, section.page) + 1)))
        ends[section.depth] = section.page - section.opens_page
    yield "<mets:structLink>"
    for number, pages in sorted(spans, key=lambda span: span[0]):
        yield from (
            f'  <mets:smLink xlink:from="LOG_{number:04d}" xlink:to="PHYS_{page:04d}"/>' for page in pages
        )
    yield "</mets:structLink>"
