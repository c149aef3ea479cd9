import json
import shutil
from pathlib import Path

import pytest

from offizin.formats.page_xml import read_page

STORED = Path(__file__).parents[1] / "stored"
CROPPED = """<PcGts xmlns="http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15">
<Metadata><Creator/><Created>2000-01-01T00:00:00</Created><LastChange>2000-01-01T00:00:00</LastChange></Metadata>
<Page imageFilename="wide.png" imageWidth="{0}" imageHeight="{1}">
<Border><Coords points="300,200 {0},200 {0},{1} 300,{1}"/></Border></Page></PcGts>"""


def test_the_processor_reads_a_workspace_and_undoes_an_earlier_cropping(tmp_path, monkeypatch):
    ocrd = pytest.importorskip("ocrd", reason="the extra ocrd is not installed")
    from ocrd_validators import OcrdToolValidator, XsdPageValidator
    from PIL import Image, ImageOps

    from offizin.ocrd_processor.processor import ReadingProcessor

    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("OCRD_MISSING_OUTPUT", "ABORT")
    shutil.copy(STORED / "labelled/page.png", tmp_path)
    wide = ImageOps.expand(Image.open("page.png").convert("L"), (300, 200, 0, 0))
    wide.save("wide.png")
    workspace = ocrd.Resolver().workspace_from_nothing(directory=str(tmp_path))
    workspace.add_file("IN", file_id="IN_1", page_id="P1", mimetype="image/png", local_filename="page.png")
    page_type = "application/vnd.prima.page+xml"
    workspace.add_file(
        "IN",
        CROPPED.format(*wide.size),
        file_id="IN_2",
        page_id="P2",
        mimetype=page_type,
        local_filename="2.xml",
    )
    workspace.save_mets()

    processor = ocrd.run_processor(
        ReadingProcessor, workspace=workspace, input_file_grp="IN", output_file_grp="OUT", parameter={}
    )

    assert OcrdToolValidator.validate(json.loads(json.dumps(processor.metadata_rawdict))).is_valid
    paths = [Path(file.local_filename) for file in workspace.mets.find_files(fileGrp="OUT")]
    assert all(XsdPageValidator.validate(path).is_valid for path in paths)
    plain, cropped = map(read_page, paths)
    assert "Stadt" in plain.text
    assert (cropped.text, cropped.image_name) == (plain.text, "wide.png")
    assert next(cropped.lines()).box.left - next(plain.lines()).box.left == pytest.approx(300, abs=2)
    assert "recognizer" in cropped.metadata
