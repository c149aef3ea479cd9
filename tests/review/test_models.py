import json
import time

import numpy as np

from offizin.formats.page_xml import read_page, write_page
from offizin.formats.page_xml.checked import checked_parts
from offizin.records.training.corrections import read_corrections
from offizin.scans.images import load_image, save_image
from offizin.volume.signatures import sign


def ended(client):
    while (status := client.get("/api/adapt").json())["is_adapting"] or (status["rereading"] or {}).get(
        "is_running"
    ):
        time.sleep(0.1)
    return status


def test_a_page_that_lies_upside_down_is_turned_and_read_anew(folder, connect):
    save_image(folder / "poor.png", np.ascontiguousarray(load_image(folder / "poor.png")[::-1, ::-1]))
    client = connect(folder)
    for action in ("turn", "turn", "read"):
        version = client.get("/api/version?name=poor").json()
        assert client.post("/api/page?name=poor", json=version | {"action": action}).status_code == 200

    page = client.get("/api/page?name=poor").json()
    line = next(line for region in page["regions"] for line in region["lines"] if "Kapitel" in line["text"])
    assert (page["turn"], min(y for _, y in line["polygon"]) > 450) == (2, True)
    assert checked_parts(folder / "poor.xml") is not None

    line |= {key: [(500 - x, 600 - y) for x, y in line[key]] for key in ("polygon", "baseline")}
    asked = page | {"lines": [line | {"text": line["text"].replace("Kapitel", "Kapixel")}]}
    assert "Kapitel" in client.post("/api/lines?name=poor", json=asked).json()[0]["text"]
    (doubtful,) = client.post("/api/letters?name=poor", json=asked).json()
    assert (line["text"].index("tel") in doubtful, len(doubtful) < 5) == (True, True)


def test_only_uncorrected_pages_are_read_again(folder, connect):
    for name in ("good", "poor"):
        sign(page := read_page(folder / f"{name}.xml"), {})
        write_page(page, folder / f"{name}.xml")
    client = connect(folder)
    client.put("/api/page?name=poor", json=client.get("/api/page?name=poor").json())
    corrected = (folder / "poor.xml").read_bytes()
    assert "Adapt first" in client.post("/api/adapt/read").json()["error"]

    (model := folder.with_name("read-model-1")).mkdir()
    (model / "adapt.json").write_text(json.dumps({"is_finished": True}))
    client.post("/api/adapt/read")
    assert ended(client)["rereading"] == {
        "total": 2,
        "read": 1,
        "kept": 1,
        "failures": [],
        "is_running": False,
    }
    assert "recognizer" in read_page(folder / "good.xml").metadata
    assert (folder / "poor.xml").read_bytes() == corrected


def test_adapt_runs_once_at_a_time_and_can_be_stopped(folder, connect):
    client = connect(folder)
    assert client.post("/api/adapt", json={"minutes": 1}).json()["is_adapting"]
    assert client.post("/api/adapt", json={"minutes": 1}).status_code == 400
    status = client.delete("/api/adapt").json()
    assert (status["is_adapting"], status["model"], "Stopped" in status["error"]) == (False, None, True)


def test_the_palette_has_the_models_letters(folder, connect):
    signs = [sign for sign, _ in connect(folder).get("/api/palette").json()]
    assert (signs[0], {"é", "č", "Ö"} <= set(signs), "e" in signs) == ("ſ", True, False)


def test_mended_fields_are_kept_as_a_table_for_records(folder, connect):
    client, table = connect(folder), folder / "checked-fields.csv"
    entry = {"name": "poor", "lines": ["Huber Anton, Tiſch⸗", "ler, Mohrengaſſe 3."]}
    cells = client.post("/api/fields", json=entry).json()["cells"]
    assert cells["occupation"] == "Tiſchler"
    assert client.put("/api/fields", json=entry | {"cells": cells | {"address": "Prag"}}).status_code == 400

    cells |= {"surname": "Huber Anton", "given_names": ""}
    for _ in range(2):
        client.put("/api/fields", json=entry | {"cells": cells})
    (row,) = read_corrections(table).rows
    assert (row.is_checked, row.cells["surname"]) == (True, "Huber Anton")
    assert client.post("/api/fields", json=entry).json()["cells"] == cells
    client.put("/api/fields", json=entry)
    assert not table.exists()
