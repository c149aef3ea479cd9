"""`make demo`: generate pages, fine-tune on them, read others, and show the result."""

import logging
import sys
from pathlib import Path

from offizin.errors import OffizinError, ToolError
from offizin.outcome import Outcome

_STYLES = "schematismus,book,directory"
_DPI = 200


def run_demo(folder: Path, training_pages: int = 64, unseen_pages: int = 6, minutes: float = 2) -> Path:
    """Return the HTML report. A second run keeps what the first one finished."""
    from offizin.evaluation.text_evaluation import evaluate_text
    from offizin.generator.pages import generate_pages
    from offizin.pipeline.layout_training import train_detector
    from offizin.pipeline.reading import read

    training, unseen, text = folder / "training", folder / "unseen", folder / "text"
    print(f"1/4  Typesetting {training_pages} pages to train on, and {unseen_pages} others", flush=True)
    _require(generate_pages(training_pages, training, style=_STYLES, seed=101, dpi=_DPI))
    _require(generate_pages(unseen_pages, unseen, style=_STYLES, seed=102))
    print(f"2/4  Fine-tuning the shipped detector for {minutes:g} minutes", flush=True)
    detector = train_detector(training, folder / "detector", from_model="default", minutes=minutes)
    print("3/4  Reading the pages that it has not seen", flush=True)
    _require(read(unseen / "pages", text, detector=detector))
    print("4/4  Comparing the text with what was printed", flush=True)
    report = folder / "report.html"
    evaluate_text(unseen / "pages", text, report=report, title="Offizin demo")
    return report


def _require(outcome: Outcome) -> None:
    if outcome.failures:
        raise ToolError(outcome.failures[0])


if __name__ == "__main__":
    logging.basicConfig(format="%(message)s")
    logging.getLogger("offizin").setLevel(logging.INFO)
    try:
        print(f"Scans, overlays, text and error rates: {run_demo(Path(sys.argv[1])).resolve()}")
    except OffizinError as error:
        sys.exit(f"error: {error}")
