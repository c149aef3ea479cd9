import numpy as np
import pytest
import torch
from torchvision.models import resnet18
from torchvision.ops import roi_align

from offizin.detector.description import Description
from offizin.detector.networks import build_network, proposals, rcnn
from offizin.detector.networks.heads import STRIDE, sample_boxes
from offizin.detector.networks.interface import as_batch
from offizin.detector.presets import PRESETS
from offizin.detector.training.anchors import fit_anchors
from offizin.page import RegionClass


def network_of(arch, preset, **options):
    settings = PRESETS[arch, preset]
    anchors = fit_anchors(np.array([(80.0, 12.0)]), settings.strides, settings.anchors_per_level)
    classes = [RegionClass("a"), RegionClass("b")]
    torch.manual_seed(0)
    return build_network(
        Description(
            arch=arch, preset=preset, classes=classes, schemes=[], containers=[], anchors=anchors, **options
        )
    )


@pytest.mark.parametrize(("arch", "preset"), PRESETS)
def test_each_network_has_gradients_for_a_full_and_a_blank_page_and_predicts(arch, preset):
    network = network_of(arch, preset, finds_lines=True)
    image = np.full((64, 100), 255, np.uint8)
    image[20:32, 10:90] = 0
    full = {"boxes": torch.tensor([[10.0, 20, 90, 32]]), "classes": torch.tensor([[False, True]])}
    blank = {name: part[:0] for name, part in full.items()}
    network.loss(as_batch([image, np.full_like(image, 255)]), [full, blank]).backward()
    assert all(weight.grad.isfinite().all() for weight in network.parameters())
    assert all(name in network.state_dict() for name in network.class_rows())
    with torch.no_grad():
        boxes, scores, classes = network.eval().find(as_batch([image]))
    assert (boxes.shape, classes.shape) == ((len(scores), 4), (len(scores), 2))


@pytest.mark.parametrize("loss", ["cross-entropy", "focal"])
def test_a_unet_learns_to_outline_a_region_and_its_tiles_leave_no_seam(loss):
    network, image = network_of("dhsegment", "compact", loss=loss), np.full((64, 128), 255, np.uint8)
    image[20:44, 30:100] = 0
    target = {"boxes": torch.tensor([[30.0, 20, 100, 44]]), "classes": torch.tensor([[False, True]])}
    optimizer = torch.optim.Adam([*network.decoder.parameters(), *network.classes.parameters()], 0.01)
    for _ in range(30):
        network.zero_grad()
        network.loss(as_batch([image]), [target]).backward()
        optimizer.step()
    network.tile = 192
    with torch.no_grad():
        boxes, _, classes = network.eval().find(as_batch([image]))
    assert boxes[0].tolist() == pytest.approx([30, 20, 100, 44], abs=4)
    assert classes[0].argmax() == 1


def test_a_pretrained_encoder_rests_at_first():
    network = network_of("dhsegment", "compact")
    network.freeze_early_layers()
    blank = {"boxes": torch.zeros(0, 4), "classes": torch.zeros(0, 2, dtype=torch.bool)}
    for progress, learns in ((0.0, False), (0.5, True)):
        network.note_progress(progress)
        network.loss(torch.randn(1, 1, 64, 64), [blank]).backward()
        assert (network.encoder["layer3"][0].conv1.weight.grad is not None) == learns


def test_boxes_are_sampled_as_torchvision_does_it():
    maps, boxes = torch.randn(3, 20, 30), torch.tensor([[10.0, 20, 200, 33], [0, 0, 240, 160]])
    expected = roi_align(maps[None], [boxes], (4, 6), 1 / STRIDE, sampling_ratio=1, aligned=True)
    assert torch.allclose(sample_boxes(maps, boxes, 4, 6), expected.permute(0, 2, 3, 1), atol=1e-4)


def test_the_folded_early_layers_compute_what_resnet_does():
    resnet = resnet18()
    resnet.conv1 = torch.nn.Conv2d(1, 64, 7, 2, 3, bias=False)
    image = torch.randn(2, 1, 64, 64)
    resnet(image * 5 + 1)  # gives the norms some statistics
    resnet.eval()
    backbone = network_of("faster-rcnn", "compact").backbone
    backbone.load_imagenet(resnet.state_dict())
    maps = resnet.bn1(resnet.conv1(image))
    assert torch.allclose(backbone.stem(image), maps, atol=1e-2)
    assert torch.allclose(backbone.layer1(maps), resnet.layer1[0](maps), atol=1e-2)


def test_an_images_features_do_not_depend_on_the_rest_of_its_batch():
    backbone, images = network_of("faster-rcnn", "compact").backbone, torch.randn(2, 1, 64, 64)
    images[1] *= 3
    assert torch.allclose(backbone(images)["fine"][:1], backbone(images[:1])["fine"], atol=1e-3)


@pytest.mark.parametrize("count", [0, 1, 30])
def test_the_paper_preset_labels_anchors_as_torchvision_does_a_few_boxes_at_a_time(monkeypatch, count):
    monkeypatch.setitem(rcnn._PAIRS_AT_ONCE, False, 10_000)
    rpn = network_of("faster-rcnn", "paper").model.rpn
    corners = torch.randint(0, 60, (3000 + count, 2)).float()
    boxes = torch.cat([corners, corners + torch.randint(5, 30, corners.shape)], dim=1)
    given = [boxes[count:]], [{"boxes": boxes[:count]}]

    ours, theirs = rpn.assign_targets_to_anchors(*given), type(rpn).assign_targets_to_anchors(rpn, *given)

    (labels,), (matched,) = ours
    assert torch.equal(labels, theirs[0][0])
    assert torch.equal(matched[labels > 0], theirs[1][0][labels > 0])
    assert (labels > 0).sum() >= count


def test_each_box_gets_the_anchor_that_fits_it_best(monkeypatch):
    monkeypatch.setitem(rcnn._PAIRS_AT_ONCE, False, 1)
    boxes = torch.tensor([[0.0, 0, 100, 10], [900, 900, 910, 910], [200, 0, 210, 80]])
    anchors = torch.tensor([[200.0, 10, 210, 70], [0, 0, 40, 10], [30, 0, 70, 10], [500, 0, 540, 10]])
    fit, owner = proposals._best_relative_iou(boxes, anchors)
    assert fit.tolist() == pytest.approx([1, 0.64, 1, 0])
    assert owner[:3].tolist() == [2, 0, 0]
