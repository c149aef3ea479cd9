"""Drawing one of the many ways in which a labelled page might reach the model."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from offizin.structure.training.broken_lines import broken_at_spaces, in_fragments, thinned, with_gaps
from offizin.structure.training.distortion import bent, jittered, with_broken_rules
from offizin.structure.training.examples import UNKNOWN, Example
from offizin.structure.training.facing_pages import with_facing_strip
from offizin.structure.training.false_lines import with_false_lines
from offizin.structure.training.given_boxes import as_given
from offizin.structure.training.made_up_evidence import with_beliefs, with_boxes, without_evidence

_FRAGMENT_SHARE = 0.22
_GIVEN_SHARE = 0.22
_FACING_SHARE = 0.1


def disturbed(example: Example, rng: Generator) -> Example:
    example = replace(example, scene=bent(example.scene, rng))
    if not example.is_exact:
        return _with_other_evidence(example, rng)
    # Labels without words cannot be cut into fragments, and are chiefly examples of given boxes.
    has_words = len(example.scene.spaces) > 0
    if rng.random() < (_GIVEN_SHARE if has_words else 0.5):
        return _with_some_text(_given(example, rng), rng)
    example = replace(example, scene=with_broken_rules(jittered(example.scene, rng, 1), rng))
    if has_words and rng.random() < _FRAGMENT_SHARE:
        example = in_fragments(with_boxes(example, rng), rng)
        return _without_text(with_beliefs(with_false_lines(example, rng), rng))
    return _with_some_text(_found_and_read(example, rng), rng)


def _given(example: Example, rng: Generator) -> Example:
    example = replace(example, scene=jittered(example.scene, rng, 0.5))
    example = broken_at_spaces(example, rng, rng.choice([0, 0, 3]), least_width=1.5)
    return as_given(with_gaps(example, rng) if rng.random() < 0.5 else example, rng)


def _found_and_read(example: Example, rng: Generator) -> Example:
    example = thinned(broken_at_spaces(example, rng, 0.03), rng)
    example = with_gaps(example, rng) if rng.random() < 0.08 else example
    example = with_beliefs(with_false_lines(with_boxes(example, rng), rng), rng)
    return with_facing_strip(example, rng) if rng.random() < _FACING_SHARE else example


def _with_other_evidence(example: Example, rng: Generator) -> Example:
    """A detector knows the pages that it was trained on too well."""
    example = replace(example, scene=jittered(example.scene, rng, 0.3))
    if rng.random() < 0.3:
        example = replace(example, scene=with_broken_rules(example.scene, rng))
    if (choice := rng.random()) < 0.15:
        example = without_evidence(example)
    elif choice < 0.35 and (example.truth.region != UNKNOWN).any():
        example = with_boxes(example, rng)
    if not example.scene.has_fragments and rng.random() < _FACING_SHARE:
        example = with_facing_strip(example, rng)
    return _with_some_text(example, rng)


def _with_some_text(example: Example, rng: Generator) -> Example:
    return _without_text(example) if rng.random() < 0.12 else example


def _without_text(example: Example) -> Example:
    count = len(example.scene.lines)
    lines = replace(example.scene.lines, text=np.full(count, "", object), confidence=np.full(count, np.nan))
    return replace(example, scene=replace(example.scene, lines=lines))
