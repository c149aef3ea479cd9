"""`offizin eval text`: every measure of a set of readings against its truth."""

import logging
from pathlib import Path

from offizin.errors import InputError
from offizin.evaluation.documents import compare_texts
from offizin.evaluation.policies import DEFAULT_POLICY, find_policy
from offizin.evaluation.text_scores import TextEvaluation
from offizin.storage.notes import first_few

logger = logging.getLogger(__name__)


def evaluate_text(
    truth: Path | str,
    output: Path | str,
    policy: str = DEFAULT_POLICY,
    report: Path | str | None = None,
    seed: int = 0,
    title: str = "Text evaluation",
    level: str | None = None,
) -> TextEvaluation:
    """Score the readings in `output`, a file, folder or archive, against those of the same name in `truth`.

    `report` names an HTML file to write, which shows the scans that lie beside either of them.
    `level` overrules the policy's choice between the text of PAGE's lines and that of its regions.
    """
    rules = find_policy(policy)
    evaluation = TextEvaluation(rules, compare_texts(Path(truth), Path(output), level or rules.level), seed)
    for pair in evaluation.comparison:
        evaluation.add(pair)
    if not evaluation.items:
        raise InputError(evaluation.comparison.problems[0])
    if not evaluation.total.characters:
        logger.warning("%s: the truth holds no text, so any reading has an infinite error rate", truth)
    elif evaluation.empty_truth:
        logger.warning("%s: left out, as their truth is empty: %s", truth, first_few(evaluation.empty_truth))
    if report is not None:
        from offizin.evaluation.reports.text_report import write_text_report  # matplotlib is slow to import

        write_text_report(evaluation, Path(report), title)
    return evaluation
