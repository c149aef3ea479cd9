"""Whether every parser answers damaged input with a result or a clear error, within its time and memory.

python benchmarks/fuzz.py INPUTS_A_PARSER [SEED]

Inputs are sound samples with seeded damage. A page that is read is also written in every text format.
"""

import json
import logging
import random
import re
import resource
import signal
import sys
import traceback
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from stand_ins import StandInReader

from offizin.errors import OffizinError
from offizin.formats import yolo
from offizin.formats.annotations import read_annotations
from offizin.formats.class_map import load_class_map
from offizin.formats.classes import class_named
from offizin.formats.coco import write_coco
from offizin.formats.outputs import write_outputs
from offizin.formats.voc import write_voc
from offizin.formats.volume_file import ListedPage, read_volume_file, write_volume_file
from offizin.page import Cell, Region
from offizin.progress import hidden_bars
from offizin.scans.images import load_image, save_image
from offizin.scans.inputs import Scan, find_scans
from offizin.scans.pdf_images import pack_scan
from offizin.storage.stored_files import StoredFile
from offizin.storage.text_files import read_table, read_text
from offizin.volume.export import export_volume
from offizin.volume.search.terms import parse_query

SECONDS, MEGABYTES = 5, 1000
"""For one input; the memory is beyond what the process has at the start."""
VALUES = (
    *(
        b"",
        b"0",
        b"-1",
        b"1e308",
        b"-1e308",
        b"1e999",
        b"nan",
        b"NaN",
        b"9" * 12,
        b"9" * 5000,
        b"0.0001",
        b"999999",
    ),
    *(
        b"null",
        b"true",
        b"[]",
        b"{}",
        b'""',
        b"[[]]",
        b"[null]",
        b"../..",
        b"\\u0000",
        b"\\ud800",
        b"&#0;",
        b" ",
    ),
    *("²".encode(), "𝔄⸗".encode(), b"\xff", b"\0", b"<a>" * 300, b"[" * 3000, b"a" * 20_000, b" " * 20_000),
)
PARTS = [
    re.compile(part)
    for part in (rb"-?[\d.]+", rb'(?<=")[^"]*(?=")', rb'"[^"]*"', rb"<[^<>]*>", rb"(?<=>)[^<]+")
]


def damaged(content: bytes, rng: random.Random) -> bytes:
    for _ in range(rng.choice((1, 1, 1, 3))):
        spans = [found.span() for found in rng.choice(PARTS).finditer(content)]
        start = rng.randrange(len(content) + 1)
        start, end = rng.choice(spans) if spans and rng.random() < 0.8 else (start, start + rng.randrange(20))
        other = slice(*rng.choice(spans)) if spans else slice(0)
        number = rng.choice(VALUES[:12])
        new = rng.choice(
            [
                *[number, rng.choice(VALUES)] * 3,
                content[other],
                content[start:end] * 50,
                rng.randbytes(end - start),
            ]
        )
        content = content[:start] + new + content[end:]
    return content[: rng.randrange(len(content) + 1)] if rng.random() < 0.03 else content


def read_and_export(path: Path) -> None:
    read_annotations(path, size=(200, 300))
    for to in ("tei", "alto", "hocr"):
        export_volume(path, to, path.parent / "out" / to)
    export_volume(path, "text", path.parent / "out" / "text", reading=True)


def find(path: Path) -> None:
    if problems := find_scans([path])[1]:
        raise OffizinError(f"{path}: {problems[0]}")


def parsers(folder: Path) -> dict[Path, Callable[[Path], object]]:
    image = np.zeros((300, 200), np.uint8)
    page = StandInReader(lines=5, words=100).read(image)
    cell = Region(page.regions[0].polygon, lines=page.regions[0].lines, cell=Cell(0, 1), orientation=1)
    page.regions.append(Region(cell.polygon, class_named("table"), children=[cell]))
    write_outputs(page, image, folder, "a", "page,alto,hocr,json")
    write_coco([page], folder / "coco.json")
    write_voc(page, folder / "voc.xml")
    yolo.write_yolo(page, folder / "yolo.txt", ["heading", "paragraph", "table", "text"])
    save_image(folder / "a.jpg", image)
    export_volume(folder / "a.xml", "mets", folder / "mets")
    write_volume_file(folder, [ListedPage("a", folder / "a.pdf", folder, 1, 0, 1, "1r", "Title")])
    volume_file = (folder / "offizin-volume.json").rename(folder / "list.json")
    save_image(folder / "small.png", image[:30, :20])
    body = {
        "id": "http://library.invalid/1.jpg",
        "service": [{"id": "http://library.invalid/1", "type": "ImageService3"}],
    }
    canvas = {
        "label": {"none": ["1"]},
        "items": [{"items": [{"body": body}]}],
        "images": [{"resource": body}],
    }
    texts = {
        "iiif3.json": json.dumps({"id": "m", "type": "Manifest", "items": [canvas | {"images": []}]}),
        "iiif2.json": json.dumps({"@id": "m", "@type": "sc:Manifest", "sequences": [{"canvases": [canvas]}]}),
        "table.csv": 'sep=;\nTitle\nname;year\n"Müller; J.";1860\nAbt;"18""61"\n',
        "classes.map": '{"H1": "heading", "*": "text"}',
        "query.txt": 'Först* "Ober-Lieutenant" 1860',
        "pages.txt": "1,2-3,40-",
    }
    for name, text in texts.items():
        (folder / name).write_text(text, "utf-8")
    return {
        **dict.fromkeys(
            (folder / f"a.{suffix}" for suffix in ("xml", "alto.xml", "hocr", "json")), read_and_export
        ),
        **dict.fromkeys((folder / name for name in ("coco.json", "voc.xml")), read_annotations),
        folder / "yolo.txt": lambda path: read_annotations(path, size=(200, 300)),
        **dict.fromkeys((folder / name for name in ("mets/mets.xml", "iiif2.json", "iiif3.json")), find),
        volume_file: lambda path: read_volume_file(StoredFile(path)),
        folder / "table.csv": read_table,
        folder / "classes.map": load_class_map,
        folder / "query.txt": lambda path: parse_query(read_text(path)),
        folder / "pages.txt": lambda path: find_scans([], read_text(path)),
        folder / "small.png": lambda path: pack_scan(Scan("a", StoredFile(path)), load_image(path)),
    }


class TooSlow(BaseException):
    pass


def give_up(*_: object) -> None:
    raise TooSlow


def attempt(parse: Callable[[Path], object], path: Path) -> str:
    signal.setitimer(signal.ITIMER_PROF, SECONDS)
    try:
        parse(path)
    except OffizinError as error:
        return "error" if "\n" not in str(error).strip() else "FAILED with an error of several lines"
    except (Exception, TooSlow) as error:  # noqa: BLE001 (any other is what we look for)
        place = [
            frame for frame in traceback.extract_tb(error.__traceback__) if "/offizin/" in frame.filename
        ][-1]
        return f"FAILED with {type(error).__name__} in {Path(place.filename).name}:{place.lineno}"
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    return "result"


def main(inputs: int, seed: int, folder: Path) -> int:
    signal.signal(signal.SIGPROF, give_up)
    found, failed = parsers(folder), False
    limit = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize() + MEGABYTES * 10**6
    resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
    for path, parse in found.items():
        parse(path)
        sound, results = path.read_bytes(), Counter[str]()
        for number in range(inputs):
            path.write_bytes(damaged(sound, random.Random(f"{seed} {path.name} {number}")))
            results[attempt(parse, path)] += 1
        path.write_bytes(sound)
        print(f"{path.name}: {dict(results)}", flush=True)
        failed |= any(result.startswith("FAILED") for result in results)
    return failed


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    with TemporaryDirectory() as temporary, hidden_bars():
        sys.exit(main(int(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 0, Path(temporary)))
