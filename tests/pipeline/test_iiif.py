import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import numpy as np
import pymupdf
import pytest

from offizin.errors import InputError
from offizin.pipeline.reading import read
from offizin.scans import downloads
from offizin.scans.images import encode_image
from offizin.volume.export import export_volume
from offizin.volume.leaves import Volume

FULL = {2: "full/full/0/default.jpg", 3: "full/max/0/default.jpg"}


class Handler(BaseHTTPRequestHandler):
    """Answers with the next of the path's answers, and repeats the last: bytes, a status, or a fault."""

    def do_GET(self):
        self.server.asked.append(self.path)
        answers = self.server.answers.get(self.path, [404])
        answer = answers.pop(0) if len(answers) > 1 else answers[0]
        if answer == "silence":
            self.server.is_done.wait(5)
            return
        body = answer if isinstance(answer, bytes) else b"half"
        self.send_response(answer if isinstance(answer, int) else 200)
        self.send_header("Content-Length", str(len(body) + (answer == "cut")))
        self.send_header("Retry-After", "7")
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def library(monkeypatch, cache, shades):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.answers, server.pauses, server.is_done = [], {}, [], threading.Event()
        server.url = f"http://127.0.0.1:{server.server_port}"
        clock = SimpleNamespace(sleep=server.pauses.append, monotonic=downloads.time.monotonic)
        monkeypatch.setattr(downloads, "time", clock)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.is_done.set()
        server.shutdown()


def publish(library, version=3, pages=3):
    canvases = []
    for number in range(1, pages + 1):
        library.answers[f"/{number}/{FULL[version]}"] = [
            encode_image(np.full((20, 40), 200 + number, np.uint8), ".png")
        ]
        service, small = f"{library.url}/{number}", f"{library.url}/small/{number}.jpg"
        if version == 2:
            image = {
                "@id": small,
                "service": {"@id": service, "profile": "http://iiif.io/api/image/2/level1.json"},
            }
            canvases.append({"label": f"{number}r", "images": [{"resource": image}]})
        else:
            image = {"id": small, "service": [{"id": service, "type": "ImageService3"}]}
            body = {"type": "Choice", "items": [image]} if number == 2 else image
            canvases.append({"label": {"none": [f"{number}r"]}, "items": [{"items": [{"body": body}]}]})
    url = f"{library.url}/iiif/wald/manifest.json"
    manifest = {
        2: {
            "@id": url,
            "@type": "sc:Manifest",
            "label": [{"@value": "Der Wald"}],
            "sequences": [{"canvases": canvases}],
        },
        3: {"id": url, "type": "Manifest", "label": {"de": ["Der Wald"]}, "items": canvases},
    }
    library.answers["/iiif/wald/manifest.json"] = [json.dumps(manifest[version]).encode()]
    return url


@pytest.mark.parametrize("version", [2, 3])
def test_a_manifest_is_read_from_its_address_or_a_file_and_fetched_once(library, tmp_path, cli, version):
    url = publish(library, version)
    assert cli("read", url, "--out", tmp_path / "x", "--pages", "2-").exit_code == 0
    assert f"/1/{FULL[version]}" not in library.asked
    (tmp_path / "manifest.json").write_bytes(library.answers["/iiif/wald/manifest.json"][0])
    outcome = read(tmp_path / "manifest.json", tmp_path / "x")
    assert (outcome.made, outcome.kept) == (1, 2)
    assert [(leaf.name, leaf.page.text) for leaf in Volume(tmp_path / "x")] == [
        (f"wald_000{number}", f"shade 20{number}") for number in (1, 2, 3)
    ]

    export_volume(tmp_path / "x", "pdf", tmp_path / "x.pdf")
    with pymupdf.open(tmp_path / "x.pdf") as document:
        assert (document.metadata["title"], document[1].get_label()) == ("Der Wald", "2r")
    assert len(library.asked) == 4


def test_a_busy_silent_or_broken_answer_is_tried_again_after_a_pause(library, tmp_path, monkeypatch):
    monkeypatch.setattr(downloads, "SECONDS_OF_SILENCE", 0.5)
    url = publish(library, pages=1)
    library.answers[f"/1/{FULL[3]}"][:0] = [429, "cut", "silence"]
    assert read(url, tmp_path).made == 1
    assert library.pauses == [7, 4, 16]


def test_a_server_that_is_away_is_left_in_peace_and_the_run_resumes(library, tmp_path):
    url = publish(library, pages=6)
    read(url, tmp_path, pages="1")
    library.answers = {path: [503] for path in library.answers}
    outcome = read(url, tmp_path)
    assert (outcome.kept, len(outcome.failures)) == (1, 4)
    assert f"/5/{FULL[3]}" not in library.asked
    publish(library, pages=6)
    assert read(url, tmp_path).made == 5


def test_what_is_no_image_is_not_cached_and_a_smaller_copy_is_named(library, tmp_path, caplog, cache):
    url = publish(library, pages=2)
    library.answers["/small/2.jpg"] = library.answers.pop(f"/2/{FULL[3]}")
    library.answers[f"/1/{FULL[3]}"] = library.answers["/small/1.jpg"] = [b"<html>Please log in"]
    outcome = read(url, tmp_path)
    assert (outcome.made, "wald_0001" in outcome.failures[0]) == (1, True)
    assert "refused for wald_0002" in caplog.text
    assert len(list(cache.rglob("*.jpg"))) == 1


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (404, "status 404"),
        (b"<html>", "not the viewer's"),
        (b'{"type": "Collection"}', "collection"),
        (b"{", "JSON"),
    ],
)
def test_a_bad_manifest_is_named_by_its_address(library, tmp_path, answer, cause):
    library.answers["/m"] = [answer]
    with pytest.raises(InputError, match=f"{library.url}/m: .*{cause}"):
        read(f"{library.url}/m", tmp_path)
    assert library.asked == ["/m"]


def test_a_download_has_limits_of_size_and_time(library, monkeypatch):
    library.answers["/big"] = [bytes(2000)]
    with downloads.Downloader() as server:
        with pytest.raises(InputError, match="past the limit"):
            server.download(f"{library.url}/big", 1000)
        monkeypatch.setattr(downloads, "SECONDS_A_FILE", -1)
        with pytest.raises(InputError, match="takes more than"):
            server.download(f"{library.url}/big")


def test_a_manifest_in_a_folder_is_not_followed(library, tmp_path, shades):
    publish(library)
    scans = shades(tmp_path / "scans", {"1.png": 200})
    (scans / "manifest.json").write_bytes(library.answers["/iiif/wald/manifest.json"][0])
    assert (read(scans, tmp_path / "x").made, library.asked) == (1, [])
