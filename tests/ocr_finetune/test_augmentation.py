import numpy as np

from offizin.ocr_finetune.augmentation import despeckle


def test_despeckling_takes_dots_above_letters_and_leaves_letters_and_stops():
    line = np.ones((40, 600), np.float32)
    for left in range(10, 590, 30):
        line[4:8, left : left + 4] = line[12:32, left : left + 5] = line[28:32, left + 12 : left + 16] = -1

    cleaned = despeckle(line, slice(0, 40), np.random.default_rng(0))

    assert np.array_equal(cleaned[10:], line[10:])
    assert 0 < (cleaned[:10] < 0).sum() < (line[:10] < 0).sum()
