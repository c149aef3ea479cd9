from collections import Counter
from itertools import groupby, product

import pytest
import torch

from offizin.recognizer.joint_decoding import write_lines
from offizin.recognizer.networks import build_network
from offizin.recognizer.shapes import TransformerShape


@pytest.fixture
def network():
    torch.manual_seed(0)
    network = build_network(TransformerShape(height=16, filters=(4, 4, 4), features=8, blocks=1), 3).eval()
    for weights in network.requires_grad_(False).parameters():
        weights.normal_(0, 0.5)
    return network


def test_the_decoder_writes_the_same_singly_as_at_once_and_in_any_company(network):
    lines, widths, codes = torch.rand(2, 16, 80), torch.tensor([80, 40]), torch.tensor([[2, 0, 1], [2, 1, 1]])
    lines[1, :, 40:] = 0
    at_once = network.begin(network.encode(lines, widths), widths // 4).follow(codes)
    alone = network.begin(network.encode(lines[1:, :, :40], widths[1:]), widths[1:] // 4)
    singly = torch.cat([alone.follow(codes[1:, [step]]) for step in range(3)], 1)
    assert torch.allclose(singly, at_once[1:], atol=1e-4)


@pytest.mark.parametrize("seed", range(5))
def test_the_share_of_ctc_is_the_chance_of_each_next_symbol_over_all_paths(network, seed):
    logits = 2 * torch.randn(6, 2, 3, generator=torch.Generator().manual_seed(seed))
    frames = torch.tensor([6, 4])
    written = write_lines(network.begin(torch.rand(6, 2, 8), frames), logits, frames, ctc_share=1)
    for row, (chances, _) in enumerate(written):
        texts = Counter()
        for path in product(range(3), repeat=frames[row]):
            text = (*(code for code, _ in groupby(path) if code != 2), 2)
            texts[text] += logits[range(len(path)), row].softmax(1)[range(len(path)), path].prod()
        prefix = ()
        for found in chances:
            sums = torch.tensor(
                [sum(p for t, p in texts.items() if t[: len(prefix) + 1] == (*prefix, c)) for c in range(3)]
            )
            assert torch.allclose(found, sums / sums.sum(), atol=1e-4)
            prefix += (int(found.argmax()),)
