"""Training the shipped tagger, and the weights that tell headings."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from random import Random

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
from offizin.records.words import word_spans

_FEWEST_SIGHTINGS = 3
_COPIES = 10
"""Of each real entry, each misread in its own way."""


def train_fields(real: Sequence[Example], out: Path, generated: int, seed: int) -> None:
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
