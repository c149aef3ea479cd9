"""Choosing between the old and the new models, by what was held back."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from offizin import files
from offizin.pipeline.adapt import folder, judging
from offizin.pipeline.adapt.corrections import Split
from offizin.pipeline.adapt.folder import Adapted, Part
from offizin.pipeline.adapt.training import DETECTOR, FOR_TESSERACT, RECOGNIZER, WITH_FONT

_OLD, _EARLIER = "old", "earlier"


class _Pairing(NamedTuple):
    folder: Path
    is_new: tuple[bool, bool]
    """Of the detector, and of the structure model."""


def earlier(work: Path, part: str) -> Path:
    """Where a model lies that a shorter run had kept."""
    return work / f"{_EARLIER}-{part}"


def add_companion(split: Split, old: Path, trained: Mapping[str, Path], device: str) -> None:
    """Put the better traineddata, the `old` or the trained one, beside each new convolutional network."""
    best = min(
        (old, trained[FOR_TESSERACT] / folder.TRAINEDDATA),
        key=lambda path: judging.line_errors(judging.read_held_lines(split.held_text, path, device)).cer,
    )
    for name in {RECOGNIZER, WITH_FONT}.intersection(trained):
        files.write_bytes(trained[name] / folder.TRAINEDDATA, best.read_bytes())


def choose_recognizer(
    record: Adapted, split: Split, old: Path, trained: Mapping[str, Path], work: Path, device: str
) -> Path:
    models = {_OLD: old} | ({_EARLIER: path} if (path := earlier(work, RECOGNIZER)).exists() else {})
    models |= {name: trained[name] for name in (RECOGNIZER, WITH_FONT) if name in trained}
    readings = {name: judging.read_held_lines(split.held_text, path, device) for name, path in models.items()}
    errors = {name: judging.line_errors(lines) for name, lines in readings.items()}
    best_new = min((name for name in models if name != _OLD), key=lambda name: errors[name].cer)
    before, after = errors[_OLD], errors[best_new]
    is_new = after.cer < before.cer
    remark = (
        f"Wrong characters of {before.characters}: {before.character_errors}, then {after.character_errors}."
    )
    if WITH_FONT in errors:
        with_font, without = errors[WITH_FONT].cer, errors[RECOGNIZER].cer
        remark += f" {with_font:.2%} with lines in the volume's own font, {without:.2%} without."
    record.recognizer = Part(
        before={"CER": before.cer}, after={"CER": after.cer}, is_new=is_new, remark=remark
    )
    record.uses_own_font = is_new and (
        record.uses_own_font if best_new == _EARLIER else best_new == WITH_FONT
    )
    record.lines = judging.misread_lines(split.held_text, readings[_OLD], readings[best_new])
    return models[best_new] if is_new else old


def choose_layout(
    record: Adapted,
    split: Split,
    old: Path,
    trained: Mapping[str, Path],
    work: Path,
    recognizer: Path,
    device: str,
) -> Path:
    """The detector's folder, with its structure model. On a tie, the pairing with less that is new wins."""
    if split.held_layout is None:
        record.detector = record.structure = Part(remark="It was not trained.")
        return old
    new = trained[DETECTOR]
    pairings = [
        start := _Pairing(old, (False, False)),
        _Pairing(folder.combine(old, new, work / "new-structure"), (False, True)),
        _Pairing(folder.combine(new, old, work / "new-detector"), (True, False)),
        _Pairing(new, (True, True)),
    ]
    if (path := earlier(work, DETECTOR)).exists():
        pairings.append(_Pairing(path, (record.detector.is_new, record.structure.is_new)))
    scores = {p: judging.score_layout(split.held_layout, p.folder, recognizer, device) for p in pairings}
    ranked = sorted(pairings, key=lambda pairing: (scores[pairing].total, sum(pairing.is_new)))
    best = next((pairing for pairing in ranked if scores[pairing].beats(scores[start])), start)

    def part(index: int) -> Part:
        shown = next(pairing for pairing in (best, *ranked) if pairing.is_new[index])
        remark = ""
        if shown is best and all(best.is_new):
            remark = "The figures are those of the new detector and structure together."
        elif shown is not best and scores[shown].beats(scores[start]):
            remark = "The new one adds nothing to the model that is kept."
        elif shown is not best and scores[shown].total < scores[start].total:
            remark = "The new one reads the text worse."
        return Part(
            before=scores[start].figures(), after=scores[shown].figures(), is_new=shown is best, remark=remark
        )

    record.detector, record.structure = part(0), part(1)
    return best.folder
