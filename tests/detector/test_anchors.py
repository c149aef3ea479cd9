import numpy as np

from offizin.detector.training.anchors import best_shape_iou, fit_anchors

STRIDES = (8, 16, 32)
ENTRIES = np.random.default_rng(0).normal((180, 12), (20, 1), (4000, 2))


def test_rare_shapes_get_anchors_beside_thousands_of_entries():
    rare = np.array([(700, 20), (20, 12), (8, 900), (600, 300), (200, 60)])
    anchors = fit_anchors(np.vstack([ENTRIES, rare]), STRIDES, 6)
    assert [len(level) for level in anchors] == [6, 6, 6]
    assert best_shape_iou(rare, anchors).min() > 0.7
    assert best_shape_iou(ENTRIES, anchors).mean() > 0.8


def test_a_rule_without_height_gets_a_usable_anchor():
    anchors = fit_anchors(np.array([(500.0, 0.0)]), STRIDES, 6)
    assert best_shape_iou(np.array([(500, 8)]), anchors)[0] > 0.8


def test_a_trained_models_anchors_move_only_for_boxes_that_they_miss():
    start = fit_anchors(ENTRIES, STRIDES, 6)
    assert fit_anchors(ENTRIES * 1.2, STRIDES, 6, start) == start
    columns = np.tile((12.0, 1500.0), (50, 1))
    assert best_shape_iou(columns, fit_anchors(columns, STRIDES, 6, start)).min() > 0.8
