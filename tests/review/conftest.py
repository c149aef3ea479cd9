import cv2
import numpy as np
import pytest
from fastapi.testclient import TestClient

from offizin.formats.classes import class_named
from offizin.formats.outputs import write_outputs
from offizin.page import Box, Line, Page, Region, TypeStyle, Word
from offizin.review import adapt_loop, address
from offizin.review.app import create_app
from offizin.review.folder import Folder
from offizin.review.prediction import Predictor
from offizin.scans.images import save_image

TOKEN = "a-token-for-the-tests"
TEXTS = [["Erstes Kapitel"], ["Es war einmal", "ein <b>Hofrath</b>"], ["in der Stadt", "Wien"]]
STYLES = {"einmal": TypeStyle.ITALIC, "Stadt": TypeStyle.BOLD}


def write_read_page(folder, stem, confidence):
    image, regions, top = np.full((600, 500), 240, np.uint8), [], 50
    for number, texts in enumerate(TEXTS):
        lines = []
        for text in texts:
            cv2.putText(image, text, (55, top + 30), cv2.FONT_HERSHEY_COMPLEX, 1, 20, 2)
            words = [
                Word(
                    Box(50 + 100 * i, top, 140 + 100 * i, top + 40).polygon, word, confidence if i == 1 else 1
                )
                for i, word in enumerate(text.split())
            ]
            for word in words:
                word.style = STYLES.get(word.text, TypeStyle(0))
            lines.append(Line(Box(50, top, 450, top + 40).polygon, text, words=words, confidence=confidence))
            top += 50
        label = class_named("paragraph" if number else "heading")
        regions.append(Region(Box.hull(line.box for line in lines).polygon, label, lines))
        top += 40
    save_image(folder / f"{stem}.png", image)
    write_outputs(Page(500, 600, f"{stem}.png", regions), image, folder, stem, "page,text")


@pytest.fixture(scope="session")
def predictor():
    return Predictor(None)


@pytest.fixture(autouse=True)
def shared_models_and_own_addresses(monkeypatch, predictor, tmp_path):
    monkeypatch.setattr(adapt_loop, "Predictor", lambda _: predictor)
    monkeypatch.setattr(address, "address_folder", lambda: tmp_path / "addresses")


@pytest.fixture
def folder(tmp_path):
    for stem, confidence in {"good": 0.95, "poor": 0.3}.items():
        write_read_page(tmp_path / "read", stem, confidence)
    return tmp_path / "read"


@pytest.fixture
def connect():
    def client(folder, **options):
        app = create_app(Folder(folder, **options), TOKEN)
        return TestClient(app, "http://127.0.0.1:8000", headers={"Authorization": f"Bearer {TOKEN}"})

    return client
