"""Each line's class, among those of the detector."""

from collections.abc import Sequence

import numpy as np

from offizin.page import RegionClass
from offizin.structure.box_features import BoxEvidence
from offizin.structure.description import Description
from offizin.structure.opinions import Opinions
from offizin.structure.scene import Array, Scene

_FOREIGN_CLASS = np.log(0.005)
"""A class from outside the page's scheme needs the network to be all but certain."""


def class_logits(
    opinions: Opinions, scene: Scene, model: Description, labels: Sequence[RegionClass]
) -> Array:
    """Lines x labels. A page takes its classes from one scheme: a newspaper has no Schematismus headings."""
    known, names = [label.name for label in model.classes], [label.name for label in labels]
    if not set(names) <= set(known):
        # The detector was trained without this model, and alone knows its classes.
        votes = BoxEvidence(scene.lines, scene.proposals).votes(labels)
        return np.log(votes + 0.01 * votes.mean(axis=0) + 1e-6)
    logits = opinions.classes[:, [known.index(name) for name in names]]
    schemes = np.array([np.isin(names, scheme) for scheme in model.schemes or [[]]])
    best = schemes[(schemes @ ((1 - opinions.noise) @ np.exp(logits))).argmax()]
    return logits + np.where(best, 0, _FOREIGN_CLASS)
