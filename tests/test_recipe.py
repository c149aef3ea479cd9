import shutil

import pytest

from offizin import generate_pages, read
from offizin.errors import InputError
from offizin.evaluation.quality.calibration import load_calibration
from offizin.orientation.model import SHIPPED_MODEL
from offizin.recipe.__main__ import make_models
from offizin.recipe.plan import load_plan
from offizin.records.tagger import load_tagger


def model_files(folder):
    return {path.relative_to(folder) for path in folder.rglob("*.*") if path.suffix != ".md"}


@pytest.fixture
def data(tmp_path):
    for name, text in (
        ("corpus/de.txt", "Der Rath der Stadt"),
        ("corpus-languages/fr.txt", "Le conseil de la ville"),
    ):
        (path := tmp_path / "data" / name).parent.mkdir(parents=True)
        path.write_text(f"{text} {text.lower()}, und so weiter bis an das Ende der Zeile.\n" * 40)
    return tmp_path / "data"


def test_every_model_is_made_at_a_small_scale_and_a_second_run_repeats_nothing(
    data, tmp_path, capsys, monkeypatch
):
    def small_plan(scale):
        plan = load_plan(scale)
        for name, order in plan.pages.items():
            order |= {"dpi": 100, "style": "tables" if "table" in name else "monograph"}
        return plan

    monkeypatch.setattr("offizin.recipe.__main__.load_plan", small_plan)
    generate_pages(5, tmp_path / "book", style="monograph", dpi=100, workers=1)
    shutil.copytree(tmp_path / "book/pages", data / "books-dta/train")
    options = {"scale": 2e-4, "allow_missing": True, "download": False, "workers": 1}
    # Models of one step read nothing that a calibration could be fitted to, so the shipped ones stand in.
    *trained, fitted = load_plan().stages
    make_models(data, tmp_path / "work", [fitted], **options)
    make_models(data, tmp_path / "work", trained, **options)
    models = tmp_path / "work/models"
    assert model_files(models) == model_files(SHIPPED_MODEL.parent)
    assert load_tagger(models / "fields").tag(["Abt, Karl"])[0].labels
    assert load_calibration(models / "quality/calibration.json").chosen == "root"
    assert read(next((tmp_path / "book/pages").glob("*.jpg")), tmp_path / "text", model=models).made == 1
    capsys.readouterr()
    make_models(data, tmp_path / "work", **options)
    assert "Stage" not in capsys.readouterr().out
    with pytest.raises(InputError, match="had other settings"):
        make_models(data, tmp_path / "work", **options | {"scale": 0.5})


def test_a_missing_set_is_named_before_any_work(data, tmp_path):
    with pytest.raises(InputError, match="lacks books-dta"):
        make_models(data, tmp_path / "work")
    assert not (tmp_path / "work").exists()
