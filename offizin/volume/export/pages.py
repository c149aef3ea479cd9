"""The formats that have one file a page."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from offizin.formats.alto import write_alto
from offizin.formats.hocr import write_hocr
from offizin.formats.page_xml import write_page
from offizin.formats.page_xml.flat import flattened
from offizin.volume.export.job import Job
from offizin.volume.export.web_images import write_web_image
from offizin.volume.leaves import with_broken_words


def write_alto_pages(job: Job) -> Iterator[Path]:
    for number, (leaf, broken) in enumerate(with_broken_words(job.pages()), 1):
        write_alto(leaf.page, path := job.out / f"{leaf.name}.xml", broken, number)
        yield path


def write_hocr_pages(job: Job) -> Iterator[Path]:
    for leaf in job.pages():
        write_hocr(leaf.page, path := job.out / f"{leaf.name}.hocr")
        yield path


def write_flat_pages(job: Job) -> Iterator[Path]:
    """eScriptorium pairs a page with its image by the name that it states, so both get a unique one."""
    for number, leaf in enumerate(job.pages(), 1):
        page, path = flattened(leaf.page), job.out / f"{number:04d}_{leaf.stem}.xml"
        if job.scans.find(leaf) and (found := job.scan_of(leaf)):
            scan, grey = found
            image = write_web_image(scan, grey, path)
            page = replace(page.scaled(grey.shape[1], grey.shape[0]), image_name=image.name)
            yield image
        changed = leaf.file.path.stat().st_mtime if leaf.file.content is None else 0
        write_page(page, path, datetime.fromtimestamp(changed, UTC))
        yield path
