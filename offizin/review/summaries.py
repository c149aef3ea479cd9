"""A page's row in the list: how many of its words are likely wrong, and how much is checked."""

from dataclasses import dataclass
from statistics import fmean

from offizin.errors import InputError
from offizin.evaluation.quality.regression import Fit
from offizin.evaluation.quality.signals import measure_signals
from offizin.formats.coordinates import parse_confidence
from offizin.formats.page_xml.checked import marks_in
from offizin.formats.page_xml.reader import page_in
from offizin.storage.notes import Notes
from offizin.storage.stored_files import StoredFile
from offizin.storage.xml_files import parse_xml


@dataclass(frozen=True)
class Summary:
    name: str
    error: float | None = None
    lines: int = 0
    checked: int = 0
    problem: str | None = None
    layout_checked: bool = False

    @property
    def rank(self) -> float:
        """Worst first. What is checked no longer counts."""
        return -(self.error or 0) * (1 - self.checked / max(self.lines, 1))


def summarize(name: str, file: StoredFile, fit: Fit | None) -> Summary:
    """Without a calibration, the estimate is 1 - the words' mean confidence."""
    notes = Notes()
    try:
        root = parse_xml(file, notes)
        checked = marks_in(root, file)
        lines = root.findall(".//{*}TextLine")
        if fit:
            signals = measure_signals(page_in(root, file, notes))
            error = float(fit.predict([signals])[0]) if signals else None
        else:  # ten times as fast as reading the page, which matters for a volume
            texts = root.findall(".//{*}Word/{*}TextEquiv") or root.findall(".//{*}TextLine/{*}TextEquiv")
            rated = [
                value for text in texts if (value := parse_confidence(text.get("conf"), notes)) is not None
            ]
            error = 1 - fmean(rated) if rated else None
    except InputError as problem:
        return Summary(name, problem=str(problem))
    if checked is None:
        return Summary(name, error, len(lines))
    return Summary(name, error, len(lines), len(checked.line_ids), layout_checked=checked.layout)
