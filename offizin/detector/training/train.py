"""Training the network that sees a page."""

import logging
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import torch

from offizin.detector.description import Description, read_description, start_identity
from offizin.detector.finder import load_finder
from offizin.detector.networks import build_network
from offizin.detector.presets import DEFAULT_ARCH, DEFAULT_PRESET, find_preset
from offizin.detector.training.loading import load_pages
from offizin.detector.training.samples import Sample
from offizin.detector.training.survey import survey
from offizin.detector.training.task import DetectorTask
from offizin.detector.training.weights import carry_over, load_imagenet
from offizin.errors import InputError
from offizin.runtime.devices import choose_device, uses_bf16
from offizin.training.batch_workers import count_batch_workers
from offizin.training.budget import Budget
from offizin.training.checkpoints import already_done, read_state, stored_state
from offizin.training.labelling import Labelling
from offizin.training.page_split import set_weight, split_pages
from offizin.training.ranks import Ranks

log = logging.getLogger(__name__)

_FINE_TUNING_RATE = 0.15
_LEAST_STEPS = 500
_LOSSES = ("cross-entropy", "focal")
# Pages beyond those that load in this share of the time could hardly be shown to the network.
_LOADING_SHARE = 0.15
_VALIDATION_PAGES_PER_MINUTE = 3
_LEAST_VALIDATION_PAGES, _MOST_VALIDATION_PAGES = 4, 32
_SECONDS_PER_VALIDATION, _STEPS_PER_VALIDATION = 300, 250
_LEAST_VALIDATIONS, _MOST_VALIDATIONS = 6, 100


def train_finder(
    labellings: Mapping[Path, Labelling],
    out: Path,
    budget: Budget,
    start_folder: Path | None,
    ranks: Ranks,
    *,
    arch: str | None,
    preset: str | None,
    learning_rate: float | None,
    keep_classes: bool,
    lines: bool | None,
    loss: str | None,
    download: bool,
    seed: int,
    batch_size: int | None,
    workers: int | None,
    precision: str,
) -> None:
    """The options are those of `train_detector`."""
    device = ranks.device
    uses_bf16(choose_device(device), precision)
    start = read_description(start_folder) if start_folder else None
    arch, preset = _network_names(arch, preset, start, start_folder)
    recipe = find_preset(arch, preset)
    if loss not in (None, *_LOSSES) or (loss and recipe.strides):
        raise InputError(f"--loss is {loss}. It is {' or '.join(_LOSSES)}, and only for the U-Nets.")
    choices = {name: value for name, value in (("finds_lines", lines), ("loss", loss)) if value is not None}
    if preset == "paper" and choose_device(device).type == "cpu":
        log.warning("The paper preset is meant for a GPU. On a CPU, one step takes about a minute.")
    if learning_rate is None:
        learning_rate = recipe.learning_rate * (_FINE_TUNING_RATE if start else 1)
    if not 0 < learning_rate <= 1:
        raise InputError(f"--learning-rate is {learning_rate:g}. Give a number above 0, such as 0.0002.")
    if batch_size is not None and batch_size < 1:
        raise InputError(f"--batch-size is {batch_size}. Give 1 or more.")
    batch_size, workers = batch_size or recipe.batch_size, count_batch_workers(workers, ranks)

    split = split_pages(list(labellings))
    if budget.seconds == math.inf and budget.steps is None:
        budget.steps = max(recipe.epochs * len(split.training) // (batch_size * ranks.count), _LEAST_STEPS)
        log.info("Training for %d steps. --minutes sets a time limit instead.", budget.steps)
    origin = f"timm/{recipe.backbone}" if download else None
    if start_folder:
        origin = start_identity(start_folder, (stored := stored_state(out)) and stored.settings.get("from"))
    settings = {
        "network": [arch, preset],
        "data": split.digest,
        "labels": [[_stored(labelling) for labelling in labellings.values()], keep_classes],
        "from": origin,
        "learning rate": learning_rate,
        "seed": seed,
        **choices,
    }
    state = read_state(out, settings)
    if already_done(out, state, budget):
        return

    from offizin.training.run import run_training  # Lightning takes seconds to import

    # Several machines must find the same classes, and so load the same pages.
    loading_seconds = _LOADING_SHARE * (budget.seconds - state.seconds) if ranks.nodes == 1 else math.inf
    teacher = (
        load_finder(start_folder, device)
        if start_folder and start and start.finds_lines and lines is not False
        else None
    )
    training = load_pages(split.training, labellings, recipe.scale, loading_seconds, teacher)
    _check_labels(
        training, labellings, start.finds_lines if start and lines is None else bool(start and lines)
    )
    # What the first sitting found stays, although a later one may have time for other pages.
    plan = state.plan or {
        "model": survey(training, arch, preset, start, keep_classes).model_dump(mode="json") | choices,
        "validation pages": _validation_pages(budget.seconds / 60),
    }
    description = Description(**plan["model"])
    with torch.random.fork_rng([]):
        torch.manual_seed(seed)
        network = build_network(description)
        if start and start_folder:
            carry_over(network, description, start_folder, start)
        elif download and not state.plan:
            load_imagenet(network, recipe.backbone)
    if origin:
        network.freeze_early_layers()
    if all(sample.is_coarse for sample in training):  # nothing would keep the regions from being forgotten
        for name, weight in network.named_parameters():
            weight.requires_grad_(name.startswith("map_head."))
    validation = load_pages(split.validation[: plan["validation pages"]], labellings, recipe.scale)
    log.info("Classes: %s.", ", ".join(description.names))
    log.info("%d pages to train on, %d to validate on.", len(training), len(validation))

    sizes = Counter(path for path, _ in split.training)
    record: dict[str, Any] = {"from": origin, "pages": len(training), "learning_rate": learning_rate}
    weights = {path: set_weight(size) for path, size in sizes.items()}
    task = DetectorTask(
        network, description, training, validation, weights, learning_rate, precision, record, batch_size
    )
    run_training(
        task,
        out,
        budget,
        settings,
        plan=plan,
        seed=seed,
        device=device,
        precision=precision,
        devices=ranks.devices,
        nodes=ranks.nodes,
        workers=workers,
        validations=_validations(budget),
        validate_first=start is not None and set(description.names) <= set(start.names),
    )


def _network_names(
    arch: str | None, preset: str | None, start: Description | None, folder: Path | None
) -> tuple[str, str]:
    if start is None:
        return arch or DEFAULT_ARCH, preset or DEFAULT_PRESET
    find_preset(arch or start.arch, preset or start.preset)
    if (arch or start.arch, preset or start.preset) != (start.arch, start.preset):
        raise InputError(
            f"{folder}: is a {start.arch} with the preset {start.preset}, which fine-tuning cannot change. "
            "Leave out --arch and --preset, or --from."
        )
    return start.arch, start.preset


def _stored(labelling: Labelling) -> dict[str, Any]:
    """Checkpoints of format 1 may lack `coarse`, and their settings must still compare equal."""
    return {name: value for name, value in asdict(labelling).items() if name != "coarse" or value}


def _check_labels(
    samples: Sequence[Sample], labellings: Mapping[Path, Labelling], lines_suffice: bool
) -> None:
    has_regions = any(sample.outlines and not sample.is_coarse for sample in samples)
    if not has_regions and not (lines_suffice and any(len(sample.spines) for sample in samples)):
        raise InputError(
            f"{', '.join(map(str, labellings))}: no readable page has a labelled region. "
            "Give pages with region outlines, and check the class map."
        )
    seen = {name for sample in samples for name in sample.names_in_file}
    seen |= {outline.label.name for sample in samples for outline in sample.outlines}
    named = {name for rules in labellings.values() for name in (*rules.class_map.unused(()), *rules.vague)}
    unseen = [name for name in named - seen if name.rpartition(":")[2] not in seen]
    if unseen:
        log.warning("No page has the class %s. Check the spelling.", ", ".join(sorted(unseen)))


def _validations(budget: Budget) -> int:
    wanted = min(budget.seconds / _SECONDS_PER_VALIDATION, (budget.steps or math.inf) / _STEPS_PER_VALIDATION)
    return round(min(max(wanted, _LEAST_VALIDATIONS), _MOST_VALIDATIONS))


def _validation_pages(minutes: float) -> int:
    wanted = minutes * _VALIDATION_PAGES_PER_MINUTE
    return round(min(max(wanted, _LEAST_VALIDATION_PAGES), _MOST_VALIDATION_PAGES))
