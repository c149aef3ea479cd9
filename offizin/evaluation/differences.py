"""Where two texts differ."""

from collections import Counter
from itertools import groupby
from typing import NamedTuple

from rapidfuzz.distance import Levenshtein

from offizin.evaluation.policies import graphemes

LONGEST_CONFUSION = 3
"""Longer runs of errors are lost or misplaced text, not letters taken for others."""


class Stretch(NamedTuple):
    """A run that both texts share, or a run of errors."""

    truth: str
    output: str


def align(truth: str, output: str) -> list[Stretch]:
    """Cut both texts at the borders of their differences. Adjacent edits stay together, as in m → rn."""
    true_characters, read_characters = graphemes(truth), graphemes(output)
    stretches = []
    steps = Levenshtein.opcodes(true_characters, read_characters)
    for _, run in groupby(steps, key=lambda step: step.tag == "equal"):
        edits = list(run)
        true_part = true_characters[edits[0].src_start : edits[-1].src_end]
        read_part = read_characters[edits[0].dest_start : edits[-1].dest_end]
        stretches.append(Stretch("".join(true_part), "".join(read_part)))
    return stretches


def count_confusions(truth: str, output: str) -> Counter[Stretch]:
    return Counter(
        stretch
        for stretch in align(truth, output)
        if stretch.truth != stretch.output
        and all(len(graphemes(side)) <= LONGEST_CONFUSION for side in stretch)
    )
