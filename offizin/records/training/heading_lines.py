"""Fitting the weights that tell a heading from the lines of an entry."""

import textwrap
from collections.abc import Sequence
from random import Random

import numpy as np
from scipy.optimize import minimize
from scipy.sparse import csr_matrix
from scipy.special import expit

from offizin.records.features import Context
from offizin.records.heading_odds import SLOTS, line_features
from offizin.records.training.examples import Example

_LINE_LENGTHS = (28, 70)
_PENALTY = 0.05


def fit_heading_weights(examples: Sequence[Example], random: Random) -> np.ndarray:
    lines = [
        (line, example.context is Context.HEADING)
        for example in examples
        for line in textwrap.wrap(example.text, random.randint(*_LINE_LENGTHS))
    ]
    texts, is_heading = zip(*lines, strict=True)
    (values, slots, counts), wanted = line_features(texts), np.array(is_heading, float)
    features = csr_matrix((values, slots, np.append(0, counts.cumsum())), (len(texts), SLOTS))

    def loss(weights: np.ndarray) -> tuple[float, np.ndarray]:
        odds = features @ weights
        value = np.logaddexp(0, odds).sum() - odds @ wanted + _PENALTY * weights @ weights / 2
        return value, features.T @ (expit(odds) - wanted) + _PENALTY * weights

    return minimize(loss, np.zeros(features.shape[1]), jac=True, method="L-BFGS-B", options={"maxiter": 60}).x
