import socket
from itertools import pairwise

import pytest

from offizin.formats.page_xml import read_page
from offizin.review import address


@pytest.fixture
def client(folder, connect):
    return connect(folder)


@pytest.fixture
def page(client):
    return client.get("/api/page?name=poor").json()


def send(client, page, *changes, **more):
    body = {"reading": page["reading"], "version": page["version"], "changes": changes, **more}
    return client.patch("/api/page?name=poor", json=body)


def retyped(page, region, text, was=None):
    line = page["regions"][region]["lines"][0]
    return {
        "before": {"lines": [line | {"text": was or line["text"]}]},
        "after": {"lines": [line | {"text": text}]},
    }


def split(page, place, name, **values):
    old = page["regions"][place] | {"lines": [line["id"] for line in page["regions"][place]["lines"]]}
    order = [region["id"] for region in page["regions"]]
    halves = [old | {"lines": old["lines"][:1]}, old | {"id": name, "lines": old["lines"][1:], **values}]
    return {
        "before": {"regions": [old], "order": order},
        "after": {"regions": halves, "order": [*order[: place + 1], name, *order[place + 1 :]]},
    }


def test_changes_from_two_windows_are_merged_and_may_be_sent_twice(client, page, folder, validate):
    first = [retyped(page, 1, "Es"), retyped(page, 1, "Es iſt", "Es"), split(page, 1, "a", cell=[1, 0, 1, 2])]
    for changes in (first, [retyped(page, 2, "in"), split(page, 2, "b")], first):
        assert send(client, page, *changes).json()["clashes"] == []
    regions = read_page(folder / "poor.xml").regions
    assert [region.text for region in regions[1:]] == ["Es iſt", "ein <b>Hofrath</b>", "in", "Wien"]
    assert regions[2].cell == (1, 0, 1, 2)
    assert len(list(folder.glob(".history/*.xml"))) == 1
    validate(folder / "poor.xml")


@pytest.mark.parametrize(("overwrite", "winner", "loser"), [(True, "Zwei", "Eins"), (False, "Eins", "Zwei")])
def test_of_two_texts_for_one_line_the_loser_is_named_and_kept(
    client, page, folder, overwrite, winner, loser
):
    send(client, page, retyped(page, 0, "Eins"))
    answer = send(client, page, retyped(page, 0, "Zwei"), overwrite=overwrite).json()
    assert [(clash["sent"], clash["found"]) for clash in answer["clashes"]] == [("Zwei", "Eins")]
    assert read_page(folder / "poor.xml").text.startswith(winner)
    assert loser in (folder / answer["kept"]).read_text("utf-8")


def test_layouts_that_cannot_be_merged_are_refused_and_kept(client, page, folder):
    send(client, page, split(page, 1, "a"))
    before = (folder / "poor.xml").read_bytes()
    assert send(client, page, split(page, 1, "other"), overwrite=True).status_code == 409
    assert (folder / "poor.xml").read_bytes() == before
    assert '"other"' in next(folder.glob(".history/*.refused.json")).read_text("utf-8")


def test_restored_noise_takes_the_place_that_the_sender_gives_it(client, page, folder):
    order = [region["id"] for region in page["regions"]]
    noise = next(label for label in page["classes"] if label["kind"] == "noise")
    text = page["regions"][0] | {"id": "speck", "lines": []}
    states = [{"order": order}, {"order": ["speck", *order], "regions": [text | {"label": noise}]}]
    states.append(states[1] | {"regions": [text]})
    for before, after in pairwise(states):
        send(client, page, {"before": before, "after": after})
    assert [region.id for region in read_page(folder / "poor.xml").regions] == ["speck", *order]


def test_the_machines_reading_comes_back_and_so_does_the_correction(client, page, folder):
    def restore(**wish):
        version = client.get("/api/version?name=poor").json()["version"]
        return client.post("/api/page?name=poor", json={"version": version, "action": "restore", **wish})

    original = (folder / "poor.xml").read_bytes()
    send(client, page, retyped(page, 0, "Eins"))
    assert restore(version=page["version"]).status_code == 409
    kept = restore().json()["kept"]
    assert (folder / "poor.xml").read_bytes() == original
    assert restore(kept="../good.xml").status_code == 400
    restore(kept=kept)
    assert (folder / "poor.txt").read_text("utf-8").startswith("Eins")


def test_a_token_is_private_and_outlasts_a_restart_only_with_its_port():
    def start():
        listener, token = address.listen("folder", 0)
        with listener:
            return listener.getsockname(), token

    place, token = start()
    assert start() == (place, token)
    assert (address.address_folder() / "folder.json").stat().st_mode & 0o077 == 0
    with socket.create_server(place):
        assert start()[1] != token
