import shutil

import pymupdf
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from lxml import etree

from offizin.formats.outputs import write_outputs
from offizin.formats.page_xml import read_page
from offizin.formats.page_xml.checked import checked_parts
from offizin.pipeline.reading import read
from offizin.scans.images import load_image

SQUARE = [[10, 10], [90, 10], [90, 40], [10, 40]]
TABLE = {"name": "table", "kind": "table", "page_type": None}


def opened(client, name="poor"):
    return client.get("/api/page", params={"name": name}).json()


def save(client, page, name="poor"):
    return client.put("/api/page", params={"name": name}, json=page)


def essence(page):
    return [
        (
            r["id"],
            r["parent"],
            r["label"],
            r["polygon"],
            [(n["id"], n["text"], n["checked"]) for n in r["lines"]],
        )
        for r in page["regions"]
    ]


def test_pages_are_listed_worst_first_and_a_damaged_one_is_named(folder, connect):
    (folder / "cut.xml").write_bytes((folder / "good.xml").read_bytes()[:900])
    pages = connect(folder).get("/api/pages").json()
    assert [page["name"] for page in pages] == ["poor", "good", "cut"]
    assert "cut.xml: the XML is broken" in pages[2]["problem"]


def test_saving_marks_what_was_checked_and_keeps_the_previous_version(folder, connect):
    client, before = connect(folder), (folder / "poor.xml").read_bytes()
    page = opened(client)
    page["regions"][1]["lines"][0] |= {"text": "Es iſt <einmal> & \x07", "checked": True}
    assert save(client, page).status_code == 200

    assert "Es iſt <einmal> & \ufffd\n" in (folder / "poor.txt").read_text("utf-8")
    assert checked_parts(folder / "poor.xml").line_ids == {page["regions"][1]["lines"][0]["id"]}
    assert [path.read_bytes() for path in (folder / ".history").glob("*.xml")] == [before]
    assert [len(line.words) for line in read_page(folder / "poor.xml").lines()] == [2, 5, 2, 3, 1]


def test_styles_outlast_a_correction_and_can_be_changed(folder, connect, validate):
    client = connect(folder)
    page = opened(client)
    page["regions"][1]["lines"][0]["text"] = "Eswar ein mal"
    words = page["regions"][2]["lines"][0]["words"]
    words[0]["style"], words[1]["style"] = ["bold", "letter-spaced"], None
    assert save(client, page).status_code == 200

    validate(folder / "poor.xml")
    lines = [region["lines"][0] for region in opened(client)["regions"][1:]]
    assert [[word["style"] for word in line["words"]] for line in lines] == [
        [[], ["italic"], ["italic"]],
        [["bold", "letter-spaced"], None, ["bold"]],
    ]


def test_a_save_over_a_changed_file_is_refused_and_kept(folder, connect):
    client = connect(folder)
    page = opened(client)
    theirs = (folder / "poor.xml").read_text("utf-8").replace("Wien", "Prag")
    (folder / "poor.xml").write_text(theirs, "utf-8")
    page["regions"][0]["lines"][0]["text"] = "Mein Kapitel"

    answer = save(client, page)
    (kept,) = (folder / ".history").iterdir()
    assert answer.status_code == 409
    assert kept.name in answer.json()["error"]
    assert read_page(kept).text.startswith("Mein Kapitel")
    assert (folder / "poor.xml").read_text("utf-8") == theirs

    assert save(client, page | {"overwrite": True}).status_code == 200
    assert theirs in [path.read_text("utf-8") for path in (folder / ".history").iterdir()]


def test_read_never_overwrites_a_reviewed_page(folder, connect):
    client = connect(folder)
    save(client, opened(client))
    saved = (folder / "poor.xml").read_bytes()
    outcome = read(folder / "poor.png", folder, overwrite=True, formats="alto")
    assert (outcome.kept, outcome.failures) == (1, [])
    assert (folder / "poor.xml").read_bytes() == saved
    assert "Hofrath" in (folder / "poor.alto.xml").read_text("utf-8")


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=12)
@given(data=st.data())
def test_any_edit_is_read_back_as_it_was_sent(folder, connect, data):
    client = connect(folder)
    page = opened(client)
    lines = data.draw(st.permutations([line for region in page["regions"] for line in region["lines"]]))
    name = f"n{len(list(folder.glob('.history/*')))}"
    lines = [*lines[1:], {"id": f"{name}l", "polygon": SQUARE, "text": "neu", "checked": True}]
    new = {"id": name, "label": page["regions"][0]["label"], "polygon": SQUARE}
    page["regions"] = data.draw(st.permutations([*page["regions"], new]))[:3]
    ordered_classes = [label for label in page["classes"] if label["kind"] != "noise"]
    for place, region in enumerate(page["regions"]):
        region["parent"] = page["regions"][place - 1]["id"] if place and data.draw(st.booleans()) else None
        region["label"] = data.draw(st.sampled_from([TABLE, *ordered_classes]))
        region["lines"] = lines[place::3]
    assert save(client, page).status_code == 200
    assert essence(opened(client)) == essence(page)


def test_what_other_tools_wrote_stays_and_valid_files_stay_valid(shared_data, tmp_path, connect):
    folder = shutil.copytree(shared_data / "formats/page", tmp_path / "page")
    schemas = [etree.XMLSchema(etree.parse(path)) for path in (shared_data / "formats/xsd").glob("page*.xsd")]
    client = connect(folder)

    for path in folder.glob("*.xml"):
        before, page = etree.parse(path), opened(client, path.stem)
        assert save(client, page, path.stem).status_code == 200
        assert [element.tag for element in etree.parse(path).iter()] == [e.tag for e in before.iter()]

        page = opened(client, path.stem)
        last = next(region for region in reversed(page["regions"]) if not region["parent"])
        page["regions"][0]["label"] = TABLE
        page["regions"].insert(0, last | {"id": "new", "polygon": SQUARE, "lines": []})
        for region in page["regions"][:4]:
            for line in region["lines"][:1]:
                word = {"polygon": SQUARE, "text": "ſo", "confidence": 0.5}
                line |= {"text": "ſo", "words": [word], "baseline": SQUARE[:2]}
        del page["regions"][-1]
        assert save(client, page, path.stem).status_code == 200
        assert essence(opened(client, path.stem)) == essence(page)
        assert all(schema.validate(etree.parse(path)) for schema in schemas if schema.validate(before))


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Authorization": ""}, 401),
        ({"Authorization": "Bearer wrong"}, 401),
        ({"Host": "other.invalid:8000"}, 403),
        ({"Host": "localhost.other.invalid"}, 403),
        ({"Origin": "http://127.0.0.1:9000"}, 403),
        ({"Origin": "null"}, 403),
        ({"Origin": "http://127.0.0.1:8000"}, 200),
    ],
)
def test_token_host_and_origin_are_checked_on_every_route(folder, connect, headers, status):
    client = connect(folder)
    for route in ("/", "/main.js", "/api/pages", "/api/scan?name=good"):
        assert client.get(route, headers=headers).status_code == status


def test_nothing_outside_the_folder_is_served(folder, connect, tmp_path):
    for suffix in (".xml", ".png"):
        shutil.move(folder / f"good{suffix}", tmp_path / f"outside{suffix}")
        (folder / f"link{suffix}").symlink_to(tmp_path / f"outside{suffix}")
    (folder / "names.xml").write_text((folder / "poor.xml").read_text().replace("poor.png", "../outside.png"))
    client = connect(folder)
    for name in ("../outside", str(tmp_path / "outside"), "link"):
        assert client.get("/api/page", params={"name": name}).status_code == 404
    assert client.get("/api/scan", params={"name": "names"}).status_code == 404


def test_a_scan_from_elsewhere_is_copied_beside_its_page(folder, connect, tmp_path):
    scan = shutil.move(folder / "poor.png", tmp_path / "poor.png")
    assert "--images" in connect(folder).get("/api/scan?name=poor").json()["error"]
    assert connect(folder, images=[scan]).get("/api/scan?name=poor").headers["content-type"] == "image/jpeg"
    assert (folder / "poor.png").read_bytes() == scan.read_bytes()


def test_a_posted_image_is_read(folder, connect):
    client, image = connect(folder), (folder / "good.png").read_bytes()
    assert "Kapitel" in client.post("/api/predict", content=image).json()["text"]
    assert b"<PcGts" in client.post("/api/predict?format=page", content=image).content
    assert client.post("/api/predict", content=b"no image").status_code == 400
    assert client.post("/api/predict?format=crops", content=image).status_code == 400


def test_noise_that_becomes_text_joins_the_reading_order(folder, connect):
    client = connect(folder)
    page = opened(client)
    noise = next(label for label in page["classes"] if label["kind"] == "noise")
    page["regions"].insert(1, {"id": "speck", "label": noise, "polygon": SQUARE, "lines": []})
    save(client, page)
    assert "speck" not in etree.parse(folder / "poor.xml").xpath("//@regionRef")

    page = opened(client)
    speck = next(region for region in page["regions"] if region["id"] == "speck")
    speck |= {"label": page["regions"][0]["label"], "lines": [{"id": "l", "polygon": SQUARE, "text": "17"}]}
    save(client, page)
    assert "speck" in etree.parse(folder / "poor.xml").xpath("//@regionRef")
    assert "17" in read_page(folder / "poor.xml").text


def test_saving_renews_the_other_formats_but_no_file_of_the_users(folder, connect):
    write_outputs(read_page(folder / "poor.xml"), load_image(folder / "poor.png"), folder, "poor", "alto,pdf")
    (folder / "poor.json").write_text("{}")
    (folder / "poor.txt").write_text("my correction")
    client = connect(folder)
    page = opened(client)
    assert "poor.txt has edits" in page["notice"]
    page["regions"][2]["lines"][1]["text"] = "Prag"
    save(client, page)

    assert "Prag" in (folder / "poor.alto.xml").read_text("utf-8")
    with pymupdf.open(folder / "poor.pdf") as document:
        assert "Prag" in document[0].get_text()
    assert (folder / "poor.json").read_text() == "{}"
    assert [path.read_text() for path in folder.glob(".history/*.txt")] == ["my correction"]


def test_each_page_is_shown_with_its_own_scan(tmp_path, shades, connect):
    for name, grey in (("v1", 120), ("v2", 220)):
        read(shades(tmp_path / name, {"1.png": grey}), tmp_path / "x")
    client = connect(tmp_path / "x", images=[tmp_path / "v2"])
    for name, grey in (("1", 120), ("v2_1", 220)):
        assert client.get("/api/scan", params={"name": name}).status_code == 200
        assert load_image(tmp_path / "x" / f"{name}.png")[0, 0] == grey
