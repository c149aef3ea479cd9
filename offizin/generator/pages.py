"""`gen pages`: labelled pages, as images beside PAGE files."""

from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from offizin import files
from offizin.errors import OffizinError
from offizin.formats.page_xml import write_page
from offizin.generator.ageing import age_page
from offizin.generator.dataset import PAGES_FOLDER, write_index, write_split
from offizin.generator.order import Order
from offizin.generator.press import Batch, check_count, run_press
from offizin.generator.styles import find_styles
from offizin.generator.typesetter import Proof
from offizin.outcome import Outcome
from offizin.page import Image
from offizin.scans.images import save_image

PAGES_PER_RUN = 16
LAYOUTS_PER_RUN = 48
_JPEG_QUALITY = 80
_AGEING = 1
# A fixed date, so that the same seed gives the same bytes.
_CREATED = datetime(2000, 1, 1, tzinfo=UTC)


def generate_pages(
    n: int,
    out: str | Path = "generated",
    *,
    style: str | Path = "schematismus",
    seed: int = 0,
    workers: int | None = None,
    clean: bool = False,
    ageing: str = "mixed",
    dpi: int = 300,
    corpus: str | Path | None = None,
    cluster: str | None = None,
    images: bool = True,
) -> Outcome:
    """Write `n` pages to `out/pages`, and COCO labels, a split and a contact sheet to `out`.

    Without `images`, only the PAGE files of the clean pages and the split are written.
    Pages that an earlier run with the same settings finished are kept.
    """
    check_count(n)
    out, styles = Path(out), tuple(find_styles(style))
    product, preset = "pages" if images else "layouts", ageing if images and not clean else None
    order = Order(product, styles, seed, dpi, preset, Path(corpus) if corpus else None, images)
    order.check()
    folder = out / PAGES_FOLDER
    with order.claim(out):
        files.remove_partial_files(folder)
        outcome = run_press(
            order,
            folder,
            n,
            batch_size=PAGES_PER_RUN if images else LAYOUTS_PER_RUN,
            is_done=lambda index: _is_done(folder / _stem(index), images),
            print_batch=_print_pages,
            workers=workers,
            cluster=cluster,
        )
        if images:
            write_index(out, [label for style in styles for label in style.classes.values()])
        else:
            write_split(out)
    return replace(outcome, folder=out)


def _stem(index: int) -> str:
    return f"page_{index + 1:06d}"


def _is_done(stem: Path, images: bool) -> bool:
    has_image = any(stem.with_suffix(suffix).exists() for suffix in (".jpg", ".png"))
    return stem.with_suffix(".xml").exists() and (has_image or not images)


def _print_pages(batch: Batch) -> list[str]:
    failures = []
    for index, proof in batch.order.proofs(batch.items):
        if index not in batch.missing:
            continue
        if isinstance(proof, OffizinError):
            failures.append(f"{_stem(index)}: {proof}")
        else:
            _finish_page(batch, index, proof)
    return failures


def _finish_page(batch: Batch, index: int, proof: Proof) -> None:
    order, image, page = batch.order, proof.image, proof.page
    if order.ageing:
        image, page = age_page(image, page, order.rng(index, _AGEING), order.ageing, order.dpi)
    page.image_name = _stem(index) + (".jpg" if order.ageing and not _is_bitonal(image) else ".png")
    page.metadata["seed"] = str(order.seed)
    if order.images:
        save_image(batch.folder / page.image_name, image, _JPEG_QUALITY)
    write_page(page, batch.folder / f"{_stem(index)}.xml", created=_CREATED)


def _is_bitonal(image: Image) -> bool:
    sample = image[::7, ::7]
    return bool(((sample == 0) | (sample == 255)).all())
