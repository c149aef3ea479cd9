"""One method for each stage of the recipe. `models` ends up laid out as `offizin/models` is."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from offizin import files
from offizin.evaluation.quality.calibrate import calibrate
from offizin.ocr_finetune import train_recognizer
from offizin.ocr_finetune.languages import learn_languages
from offizin.orientation.training.train import train_orientation
from offizin.pipeline.layout_training import train_detector, train_structure_behind
from offizin.recipe.material import Material
from offizin.recipe.plan import Plan, Stage
from offizin.recognizer.storage import TRAINEDDATA
from offizin.records.training.public_sets import public_examples
from offizin.records.training.train import train_fields
from offizin.runtime.model_folder import DESCRIPTION_FILE, WEIGHTS_FILE
from offizin.structure.training.tables.train import load_examples, train_tables
from offizin.training.budget import Budget
from offizin.training.labelling import Labelling, labellings_of

_LINES = {"hold_out": 600, "patience": 50}


@dataclass
class Stages:
    plan: Plan
    material: Material
    runs: Path
    models: Path
    download: bool

    def languages(self, _: Stage) -> None:
        learn_languages(self.material.corpus, self.models / "languages")

    def fields(self, stage: Stage) -> None:
        real = [one for path in self._sets(stage) for own in public_examples(path).values() for one in own]
        train_fields(real, self.models / "fields", stage.steps, stage.seed)

    def orientation(self, stage: Stage) -> None:
        sources = [next(path.glob("lines.tar.*"), path) for path in self._sets(stage)]
        train_orientation(sources, self.runs / "orientation", stage.steps, stage.seed)
        self._publish("orientation")

    def recognizer(self, stage: Stage) -> None:
        self._train_on_lines("recognizer", stage, engine="lstm", shape="convolutional", batch_size=16)
        self._publish("recognizer")

    def traineddata(self, stage: Stage) -> None:
        trained = self._train_on_lines("traineddata", stage, base="Fraktur", height=36)
        files.write_bytes(self.models / "recognizer" / TRAINEDDATA, trained.read_bytes())

    def pretraining(self, stage: Stage) -> None:
        out = self.runs / "pretraining"
        train_detector(self._sets(stage), out, only="detector", download=self.download, **_settings(stage))

    def detector(self, stage: Stage) -> None:
        options = self._labels(stage, self.plan.labels.coarse) | _settings(stage)
        start, out = self.runs / "pretraining", self.runs / "detector"
        train_detector(
            self._sets(stage), out, from_model=start, keep_classes=True, only="detector", **options
        )
        self._publish("detector")

    def structure(self, stage: Stage) -> None:
        labels = self._labels(stage, [*self.plan.labels.coarse, *self.plan.labels.coarse_for_structure])
        labellings = labellings_of(
            self._sets(stage), labels["class_map"], (), labels["partial"], labels["coarse"]
        )
        budget, ocr = Budget(steps=stage.steps), self.models / "recognizer"
        train_structure_behind(
            self.runs / "detector", labellings, budget, None, stage.learning_rate, stage.seed, ocr=ocr
        )
        self._publish("detector/structure")

    def tables(self, stage: Stage) -> None:
        paths = [*self._sets(stage), *map(self.material.as_read, self.material.present(stage.as_read))]
        examples = {path: load_examples(path, Labelling()) for path in paths}
        budget, start = Budget(steps=stage.steps), self.models / "detector/structure"
        train_tables(examples, self.runs / "tables", budget, start, stage.learning_rate, stage.seed)
        self._publish("tables")

    def quality(self, stage: Stage) -> None:
        """For the new detector and recogniser or, if this stage runs alone, for the shipped ones."""
        models = self.models if (self.models / "detector").exists() else None
        readings = [self.material.as_read(name, models) for name in self.material.present(stage.sets)]
        fitted = calibrate(self._sets(stage), readings, fit="root").calibration
        once_shipped = [name.replace("recognizer@", "default@") for name in fitted.models]
        fitted.model_copy(update={"models": once_shipped}).save(self.models / "quality/calibration.json")

    def _sets(self, stage: Stage) -> list[Path]:
        return [self.material.labelled(name) for name in self.material.present(stage.sets)]

    def _train_on_lines(self, name: str, stage: Stage, **options: Any) -> Path:
        shares = self.plan.stages["recognizer"].shares | stage.shares
        names = self.material.present(shares)
        options |= {"weights": [shares[own] for own in names], **_LINES, **_settings(stage)}
        return train_recognizer(list(map(self.material.transcribed, names)), self.runs / name, **options).path

    def _labels(self, stage: Stage, coarse: list[str]) -> dict[str, Any]:
        """Without what is said of sets that this stage lacks."""
        labels, present = self.plan.labels, {"", *self.material.present(stage.sets)}
        return {
            "class_map": {
                old: new for old, new in labels.class_map.items() if old.rpartition(":")[0] in present
            },
            "vague": [name for name in labels.vague if name.rpartition(":")[0] in present],
            "partial": [name for name in labels.partial if name in present],
            "coarse": [name for name in coarse if name in present],
        }

    def _publish(self, model: str) -> None:
        for name in (WEIGHTS_FILE, DESCRIPTION_FILE):
            files.write_bytes(self.models / model / name, (self.runs / model / name).read_bytes())


def _settings(stage: Stage) -> dict[str, Any]:
    return stage.model_dump(include={"steps", "learning_rate", "seed"})
