"""Whether a volume's own font, or its surely read uncorrected lines, teach a recogniser more than five pages.

python benchmarks/adapt_additions.py WORK CORPUS

WORK and CORPUS are those of `unseen_volumes.py`. It counts wrong characters in the test pages' lines.
"""

import argparse
import logging
from pathlib import Path

from unseen_volumes import VOLUMES, typeset

from offizin import read
from offizin.fonts.user_faces import faces_in
from offizin.generator.lines import generate_lines
from offizin.ocr_finetune import train_recognizer
from offizin.ocr_finetune.preparing import prepare_lines
from offizin.pipeline.adapt import learn_font
from offizin.pipeline.adapt.judging import line_errors, read_held_lines
from offizin.recognizer.storage import SHIPPED_MODEL

TRAINING = {"engine": "lstm", "hold_out": 0, "steps": 200, "learning_rate": 1e-3}


def trained(out: Path, shares: dict[Path, float]) -> Path:
    train_recognizer(list(shares), out, weights=list(shares.values()), **TRAINING)
    return out


def models_for(volume: Path, corpus: Path, generated: Path) -> dict[str, Path]:
    pages, work = volume / "train/pages", volume / "additions"
    plain = trained(work / "plain", {pages: 0.6, generated: 0.4})
    with faces_in(work / "faces"):
        learn_font(pages, work / "font", name="own")
        generate_lines(600, in_font := work / "font-lines", seed=1, face="own", workers=1)
    typeset(volume, corpus, work / "uncorrected", n=10, seed=183)
    read(work / "uncorrected/pages", work / "read", ocr=plain, workers=1)
    if not (sure := work / "sure-lines").exists():
        prepare_lines(work / "uncorrected/pages", sure, read=work / "read", model_labelled=True)
    return {
        "shipped": SHIPPED_MODEL,
        "trained": plain,
        "with the font": trained(work / "with-font", {pages: 0.6, generated: 0.15, in_font: 0.25}),
        "with sure lines": trained(work / "with-sure", {pages: 0.5, generated: 0.2, sure: 0.3}),
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", type=Path)
    parser.add_argument("corpus", type=Path)
    options = parser.parse_args()
    logging.disable(logging.WARNING)
    generate_lines(600, generated := options.work / "mixed", workers=1, styles=True)
    for volume in (options.work / name for name, own in VOLUMES.items() if own.prose):
        for name, model in models_for(volume, options.corpus, generated).items():
            errors = line_errors(read_held_lines(volume / "test/pages", model, "cpu")).character_errors
            print(f"{volume.name}, {name}: {errors}", flush=True)
