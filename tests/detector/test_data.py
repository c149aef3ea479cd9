import json
from pathlib import Path

import numpy as np
import pytest

from offizin.detector.presets import find_preset
from offizin.detector.training.augmentation import Augmenter
from offizin.detector.training.loading import load_pages
from offizin.detector.training.survey import survey
from offizin.training.labelling import labellings_of
from offizin.training.page_split import split_pages

COMPACT = find_preset("faster-rcnn", "compact")


def samples_of(folders, class_map=None, vague=(), partial=(), **options):
    labellings = labellings_of(folders, class_map, vague, partial)
    return load_pages(split_pages(list(labellings)).training, labellings, COMPACT.scale, **options)


def test_a_split_file_is_followed_and_otherwise_a_tenth_is_held_back(data_set):
    folder = data_set(count=10)
    split = split_pages([folder])
    assert (len(split.training), len(split.validation)) == (9, 1)
    (folder / "split.json").write_text(json.dumps({"version": 1, "validation": ["p1", "p4"]}))
    assert {page.stem for _, page in split_pages([folder]).validation} == {"p1", "p4"}


def test_without_time_to_load_all_pages_each_set_is_still_used(data_set):
    folders = [data_set("many", count=12), data_set("few", count=1)]
    samples = samples_of(folders, seconds=0)
    assert len(samples) == 8
    assert {sample.data_set for sample in samples} == set(folders)


def test_rules_may_name_one_set():
    first, second = labellings_of(["a/train", "b/train"], "x=all,b:x=only", ["a:y"], ["b/train"]).values()
    assert (first.class_map.names["x"], first.vague, first.partial) == ("all", ["y"], False)
    assert (second.class_map.names["x"], second.partial) == ("only", True)
    assert "y" not in second.vague
    assert list(labellings_of("a", None, (), ())) == [Path("a")]


def test_a_vague_class_is_no_class_of_the_model(data_set):
    folders = [data_set("fine", count=1), data_set("coarse", count=1, names=("text", "text"))]
    description = survey(samples_of(folders, vague=["coarse:text"]), "faster-rcnn", "compact", None, False)
    assert description.names == ["body", "rule", "title"]


def test_unlabelled_print_of_a_partial_set_is_painted_out(data_set):
    folder = data_set(count=1)
    (whole,), (partial,) = (samples_of([folder], "title=", partial=sets) for sets in ([], ["pages"]))
    assert whole.image()[:70].min() < 100
    assert partial.image()[:70].min() > 240
    assert partial.image()[100:].min() < 100


@pytest.mark.parametrize("preset", ["compact", "paper"])
def test_boxes_stay_on_their_ink_through_augmentation(data_set, preset):
    (sample,) = samples_of([data_set(count=1)])
    augment = Augmenter(find_preset("faster-rcnn", preset), np.random.default_rng(0))
    for _ in range(12):
        image, boxes, outlines = augment(sample)
        assert len(boxes) == len(outlines) > 0
        assert (boxes[:, 2:] > boxes[:, :2]).all()
        ink = image < np.median(image) - 90
        outside = ink.copy()
        for left, top, right, bottom in (boxes + np.array([-2, -2, 3, 3])).clip(0).astype(int):
            outside[top:bottom, left:right] = False
        assert outside.sum() < 0.03 * ink.sum()
