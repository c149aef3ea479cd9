"""A trained structure model, and what it is asked."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from offizin.page import Box, Kind, Line, Region, RegionClass
from offizin.page.findings import Findings, FoundLine, Stretch
from offizin.runtime.model_folder import misfit, read_arrays
from offizin.structure.arrangement import Arrangement
from offizin.structure.assembly import assembled, noise_regions, text_regions
from offizin.structure.class_choice import class_logits
from offizin.structure.description import SHIPPED_MODEL, Description, read_description
from offizin.structure.fragments import cut_into_fragments, stretches_of
from offizin.structure.inference import TrainedNetwork
from offizin.structure.opinions import Opinions
from offizin.structure.scene import Scene, scene_of
from offizin.structure.tables.stand_ins import StandIns

_PARAGRAPH = RegionClass("paragraph", page_type="paragraph")


@dataclass(frozen=True)
class StructureModel:
    network: TrainedNetwork
    description: Description

    def opinions(self, scene: Scene) -> Opinions:
        return Opinions(self.network, scene, self.description.classes)

    def mend(self, findings: Findings) -> list[list[Stretch]]:
        """The true lines, each as stretches of found ones: parted at gutters, and joined across spaces."""
        if not findings.lines:
            return []
        whole = scene_of(findings)
        scene, origins = cut_into_fragments(whole)
        stretches = stretches_of(findings, whole, scene, origins)
        return [[stretches[part] for part in line] for line in self.opinions(scene).whole_lines()]

    def arrange(
        self,
        findings: Findings,
        classes: Sequence[RegionClass],
        containers: Collection[str],
        tables: Sequence[Region] = (),
    ) -> Arrangement:
        """`classes` are the detector's, for text. Those named as `containers` hold other regions.

        `tables` have their cells already, and are only given their place.
        """
        stand_ins = StandIns(tables, findings)
        findings = stand_ins.findings
        if not findings.lines:
            return Arrangement(assembled([], findings, containers))
        scene = scene_of(findings)
        opinions = self.opinions(scene)
        opinions.is_noise &= ~stand_ins.is_row
        order, order_doubt = opinions.in_order(~opinions.is_noise, stand_ins.links())
        continues = stand_ins.continuations(order, opinions.continuations(order))
        # A brace holds only regions, but a table may hold its rows.
        labels = [c for c in classes if c.name not in containers or c.kind is not Kind.TEXT] or [_PARAGRAPH]
        logits = class_logits(opinions, scene, self.description, labels)
        texts = stand_ins.exchanged(text_regions(findings, order, continues, labels, logits, opinions.noise))
        return Arrangement(
            [*assembled(texts, findings, containers), *noise_regions(findings, opinions)],
            order_doubt,
            float(np.minimum(continues, 1 - continues).sum()),
            sum(findings.lines[row].reads_well for row in np.flatnonzero(opinions.is_noise)),
        )


def load_structure(folder: Path) -> StructureModel:
    """It runs on the CPU: a page is too little work to be worth a GPU."""
    description = read_description(folder)
    model = StructureModel(TrainedNetwork(read_arrays(folder)), description)
    trial = Findings(100, 100, [FoundLine(Line(Box(10, 10, 90, 20).polygon))])
    try:
        model.opinions(scene_of(trial))
    except (KeyError, ValueError):
        raise misfit(folder) from None
    return model


@cache
def shipped_structure() -> StructureModel:
    return load_structure(SHIPPED_MODEL)
