"""Trains the shipped tagger: `python -m offizin.records.training.shipped --out DIR FOLDER...`."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from random import Random
from typing import Annotated

import typer

from offizin.generator.text.fielded_entries import FIELDS
from offizin.page.spelling import plain_spelling
from offizin.records.fields import MAIN_COLUMNS
from offizin.records.heading_odds import save_heading_weights
from offizin.records.mending import MENDED_COLUMNS
from offizin.records.tagger import save_tagger
from offizin.records.training.examples import Example, generated_examples
from offizin.records.training.fitting import blank_tagger, fit
from offizin.records.training.heading_lines import fit_heading_weights
from offizin.records.training.made_up_styles import stressed
from offizin.records.training.misreadings import abbreviated, misread
from offizin.records.training.public_sets import public_examples
from offizin.records.words import word_spans

_FEWEST_SIGHTINGS = 3
_COPIES = 10
"""Of each real entry, each misread in its own way."""


def train_models(real: Sequence[Example], out: Path, generated: int, seed: int = 0) -> None:
    random = Random(seed)
    made = generated_examples(generated, seed)
    examples = [misread(abbreviated(example, random), random) for example in (*made, *list(real) * _COPIES)]
    examples = [stressed(example, random) for example in examples]
    blank = blank_tagger(FIELDS)
    blank.description.vocabulary = _vocabulary([*made, *list(real) * _FEWEST_SIGHTINGS])
    save_tagger(fit(blank, examples, epochs=5, rate=0.2, new_features=110_000, seed=seed), out)
    save_heading_weights(fit_heading_weights(examples[: generated + len(real)], random), out)


def _vocabulary(examples: Sequence[Example]) -> dict[str, str]:
    counts = {column: Counter[str]() for column in MENDED_COLUMNS}
    for text, choices, *_ in examples:
        for start, end in word_spans(text):
            for column in MENDED_COLUMNS:
                if (
                    text[start].isalpha()
                    and end - start > 2
                    and not choices[start].isdisjoint(MAIN_COLUMNS[column])
                ):
                    is_whole_name = column == "given_names" and "surname" in choices[start]
                    counts[column][plain_spelling(text[start:end])] += not is_whole_name
    return {
        column: " ".join(word for word, count in own.most_common() if count >= _FEWEST_SIGHTINGS)
        for column, own in counts.items()
    }


def main(
    folders: Annotated[list[Path], typer.Argument(help="Real entries with their fields.", exists=True)],
    out: Annotated[Path, typer.Option(help="The model's folder.")],
    without: Annotated[list[str] | None, typer.Option(help="Leave out files whose names begin so.")] = None,
    generated: Annotated[int, typer.Option(help="How many entries to generate.")] = 60_000,
) -> None:
    sets = {name: own for folder in folders for name, own in public_examples(folder).items()}
    real = [
        example for name, own in sets.items() if not name.startswith(tuple(without or ())) for example in own
    ]
    train_models(real, out, generated)
    print(f"Wrote a tagger to {out}, from {len(real)} real entries.")


if __name__ == "__main__":
    typer.run(main)
