import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from offizin.formats.page_xml import read_page
from offizin.formats.page_xml.checked import checked_parts
from offizin.page import Box

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="Chromium is absent: BROWSER_TESTS=yes make setup")


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=["--disable-gpu", "--disable-quic"])


@pytest.fixture
def tab(browser, folder):
    command = [Path(sys.executable).with_name("offizin"), "review", folder]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = server.stdout.readline().split()[1]
            tab, faults = browser.new_page(viewport={"width": 1400, "height": 800}), []
            tab.on("pageerror", lambda error: faults.append(error))
            tab.on("request", lambda request: "//127.0.0.1:" in request.url or faults.append(request.url))
            tab.goto(address)
            expect(tab.locator("#title")).to_have_text("poor", timeout=30_000)
            yield tab
            tab.close()
            assert not faults
        finally:
            server.terminate()


def saved(tab, folder):
    tab.keyboard.press("Control+s")
    expect(tab.locator("#status")).to_contain_text("· saved")
    return read_page(folder / "poor.xml")


def drag(tab, start, end):
    """In the scan's pixels."""
    script = "([x, y]) => (p => [p.x, p.y])(new DOMPoint(x, y).matrixTransform(canvas.getScreenCTM()))"
    tab.mouse.move(*tab.evaluate(script, start))
    tab.mouse.down()
    tab.mouse.move(*tab.evaluate(script, end), steps=3)
    tab.mouse.up()


def test_text_is_corrected_by_keyboard_alone(tab, folder):
    expect(tab.locator("mark")).to_have_text(["Kapitel", "war", "<b>Hofrath</b>", "der"])
    for key in ("Enter", "Enter", "F8", "i", "Alt+1", "t", "Enter", "x", "Control+z"):
        tab.keyboard.press(key)

    assert saved(tab, folder).text.splitlines()[1:3] == ["Es iſt einmal", "ein <b>Hofrath</b>"]
    assert len(checked_parts(folder / "poor.xml").line_ids) == 2
    expect(tab.locator("#pages")).to_contain_text("2 of 5 lines checked")


def test_regions_are_added_moved_resized_relabelled_reordered_and_deleted(tab, folder):
    drag(tab, (200, 70), (200, 70))
    drag(tab, (200, 70), (210, 60))
    drag(tab, (460, 80), (480, 100))
    tab.keyboard.press("c")
    tab.keyboard.type("header\n")
    tab.keyboard.press("]")
    tab.keyboard.press("r")
    drag(tab, (40, 325), (460, 375))
    tab.keyboard.press("p")
    tab.keyboard.press("Delete")
    tab.keyboard.press("Delete")
    tab.keyboard.press("l")
    drag(tab, (50, 450), (300, 490))
    tab.keyboard.type("Ende")
    tab.get_by_label("Layout checked").check()

    regions = saved(tab, folder).regions
    assert [region.text for region in regions] == [
        "Es war einmal\nein <b>Hofrath</b>",
        "Erstes Kapitel",
        "Wien",
        "Ende",
    ]
    assert regions[1].label.page_type == "header"
    assert regions[1].box == pytest.approx(Box(60, 40, 480, 100), abs=2)
    assert checked_parts(folder / "poor.xml").layout


def test_a_refused_save_leaves_the_edit_on_the_screen(tab, folder):
    field = tab.get_by_label("Text", exact=True).first
    field.fill("Mein Kapitel")
    (folder / "poor.xml").write_bytes((folder / "good.xml").read_bytes())
    tab.keyboard.press("Control+s")

    expect(tab.get_by_role("alert")).to_contain_text("has changed since you opened it")
    expect(field).to_have_value("Mein Kapitel")
    tab.get_by_text("Save mine over it").click()
    assert saved(tab, folder).text.startswith("Mein Kapitel")


def test_noise_is_shown_and_becomes_text(tab, folder):
    drag(tab, (200, 70), (200, 70))
    tab.keyboard.press("c")
    tab.keyboard.type("noise\n")
    expect(tab.locator(".region.noise")).to_have_count(1)
    assert "Kapitel" not in saved(tab, folder).text

    tab.locator("#label").click()
    tab.keyboard.type("heading\n")
    tab.get_by_label("Text", exact=True).first.fill("Vorrede")
    assert saved(tab, folder).text.startswith("Vorrede")
