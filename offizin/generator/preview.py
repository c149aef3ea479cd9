"""`gen preview`: a quick look at a style."""

from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from offizin.generator.dataset import PAGES_FOLDER, write_contact_sheet
from offizin.generator.pages import generate_pages
from offizin.outcome import Outcome

_DPI = 150


def preview_style(
    style: str | Path,
    out: str | Path = "preview.jpg",
    *,
    n: int = 4,
    seed: int = 0,
    ageing: str | None = None,
) -> Outcome:
    """Write one picture of `n` pages with their labels drawn over them."""
    with TemporaryDirectory(prefix="offizin-") as folder:
        outcome = generate_pages(
            n, folder, style=style, seed=seed, clean=ageing is None, ageing=ageing or "mixed", dpi=_DPI
        )
        write_contact_sheet(sorted(Path(folder, PAGES_FOLDER).glob("*.xml")), Path(out))
    return replace(outcome, folder=Path(out))
