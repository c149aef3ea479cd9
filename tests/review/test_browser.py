import shutil
import time
from threading import Thread

import pytest
import uvicorn
from playwright.sync_api import expect, sync_playwright

from offizin.formats.page_xml import read_page
from offizin.formats.page_xml.checked import checked_parts
from offizin.page import Box
from offizin.page.tables import table_of
from offizin.review.address import listen
from offizin.review.app import create_app
from offizin.review.folder import Folder

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="Chromium is absent: BROWSER_TESTS=yes make setup")
expect.set_options(timeout=30_000)


class Server:
    def __init__(self, folder):
        self.folder = folder

    def start(self):
        pages = Folder(self.folder)
        listener, token = listen(pages.identity, 0)
        self.address = f"http://127.0.0.1:{listener.getsockname()[1]}/?token={token}"
        self._server = uvicorn.Server(uvicorn.Config(create_app(pages, token), log_config=None))
        self._thread = Thread(target=self._server.run, args=([listener],))
        self._thread.start()

    def stop(self):
        self._server.should_exit = True
        self._thread.join()


@pytest.fixture(scope="module")
def context():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=CHROMIUM, args=["--disable-gpu", "--disable-quic"]
        )
        yield browser.new_context(viewport={"width": 1366, "height": 768})


@pytest.fixture
def server(folder):
    (server := Server(folder)).start()
    yield server
    server.stop()


@pytest.fixture
def new_tab(context, server):
    faults = []

    def opened():
        tab = context.new_page()
        tab.on("pageerror", lambda error: faults.append(error))
        tab.on("request", lambda request: "//127.0.0.1:" in request.url or faults.append(request.url))
        tab.goto(server.address + "#poor")
        expect(tab.locator(".field input:focus")).to_have_count(1)
        return tab

    yield opened
    for tab in context.pages:
        tab.close()
    assert not faults


def press(tab, keys):
    for key in keys.split():
        tab.keyboard.press(key)


def fields(tab):
    return tab.get_by_label("Text", exact=True)


def saved(tab, folder):
    tab.keyboard.press("Control+s")
    expect(tab.locator("#saved")).to_have_text("saved")
    return read_page(folder / "poor.xml")


def soon_holds(path, text):
    deadline = time.monotonic() + 30
    while text not in path.read_text("utf-8") and time.monotonic() < deadline:
        time.sleep(0.05)
    return text in path.read_text("utf-8")


def drag(tab, start, end):
    """In the pixels of the upright scan."""
    script = """async ([x, y]) => {
        const { pointOf, pixelSize } = await import("./scan_view.js");
        const [left, top] = pointOf({ clientX: 0, clientY: 0 });
        return [(x - left) / pixelSize(), (y - top) / pixelSize()];
    }"""
    tab.mouse.move(*tab.evaluate(script, start))
    tab.mouse.down()
    tab.mouse.move(*tab.evaluate(script, end))
    tab.mouse.up()


def test_text_is_corrected_by_keyboard_and_saves_itself(new_tab, folder):
    tab = new_tab()
    expect(tab.locator("mark")).to_have_text(["Kapitel", "war", "<b>Hofrath</b>", "der"])
    press(tab, "Enter F8")
    assert tab.evaluate("document.activeElement.selectionStart") in range(3, 6)
    press(tab, "Control+a i Alt+1 t Space u F7 Enter x Control+z")

    assert soon_holds(folder / "poor.txt", "\niſt ù\nein <b>Hofrath</b>\n")
    expect(tab.locator("#saved")).to_have_text("saved")
    assert len(checked_parts(folder / "poor.xml").line_ids) == 2
    expect(tab.locator("#pages")).to_contain_text("2 of 5 lines checked")

    is_swallowed = "key => !document.activeElement.dispatchEvent(new KeyboardEvent('keydown', key))"
    for key in "[", "ß":
        assert not tab.evaluate(
            is_swallowed, {"key": key, "altKey": True, "bubbles": True, "cancelable": True}
        )

    press(tab, "F6")
    tab.get_by_label("address").fill("Hofrath")
    press(tab, "Enter")
    expect(tab.locator("#hint")).to_contain_text("checked-fields.csv")

    press(tab, "PageDown")
    expect(tab.locator("#title")).to_have_text("good")
    press(tab, "PageUp")
    expect(tab.locator("#title")).to_have_text("poor")
    press(tab, "Control+z")
    assert [len(line.words) for line in saved(tab, folder).lines()] == [2, 3, 2, 3, 1]


def test_styles_are_set_by_keyboard_and_outlast_cutting_and_joining(new_tab, folder):
    def stressed():
        return [(word.text, word.style.name) for word in saved(tab, folder).words() if word.style]

    tab = new_tab()
    press(tab, "Control+u ArrowDown End ArrowLeft ArrowLeft ArrowLeft Shift+Enter")
    expected = [("Erstes", "SPACED"), ("ein", "ITALIC"), ("mal", "ITALIC"), ("Stadt", "BOLD")]
    assert stressed() == expected
    press(tab, "ArrowUp Control+j")
    assert stressed() == expected
    press(tab, "End Control+i")
    assert stressed() == [*expected[:2], expected[3]]


def test_layout_is_mended_and_all_of_it_undone(new_tab, folder):
    tab, before = new_tab(), read_page(folder / "poor.xml")
    drag(tab, (200, 210), (200, 210))
    press(tab, "End Backspace F2 ArrowDown Home ArrowRight ArrowRight Shift+Enter")
    texts = ["Erstes Kapitel", "Es war einmal", "ein <b>Hofrath</b", "in\nder Stadt\nWien"]
    assert [region.text for region in saved(tab, folder).regions] == texts

    press(tab, "ArrowUp Control+j F2 F4")
    tab.keyboard.type("footnote\n")
    press(tab, "Escape [ p a")
    drag(tab, (200, 70), (210, 60))
    drag(tab, (460, 80), (480, 100))
    press(tab, "r")
    drag(tab, (40, 325), (460, 375))
    press(tab, "n Backspace Delete v")
    regions = saved(tab, folder).regions
    assert [region.text for region in regions] == [
        "Erstes Kapitel",
        "ein <b>Hofrath</b\nin der Stadt",
        "Wien",
    ]
    assert regions[0].box == pytest.approx(Box(60, 40, 480, 100), abs=2)
    assert (regions[1].label.page_type, checked_parts(folder / "poor.xml").layout) == ("footnote", True)

    press(tab, "Control+z " * 15)
    after = saved(tab, folder)
    assert [(r.id, r.polygon, r.label, r.text) for r in after.regions] == [
        (r.id, r.polygon, r.label, r.text) for r in before.regions
    ]
    assert [(w.polygon, w.confidence) for w in after.words()] == [
        (w.polygon, w.confidence) for w in before.words()
    ]


def test_drawn_and_restored_lines_are_read_and_cells_are_made(new_tab, folder):
    tab = new_tab()
    press(tab, "Escape x")
    assert "Kapitel" not in saved(tab, folder).text
    press(tab, "x")
    expect(tab.locator(".line.selected .field input")).to_have_value("Erstes Kapitel")

    press(tab, "t")
    expect(tab.locator("#hint")).to_contain_text("Turned")
    press(tab, "Control+z")
    expect(tab.locator("#redo")).to_be_enabled()
    drag(tab, (200, 350), (200, 350))
    press(tab, "Escape Delete l")
    drag(tab, (50, 330), (143, 370))
    expect(fields(tab).last).to_have_value("Wien")

    press(tab, "ArrowUp Home ArrowRight ArrowRight Shift+Enter Escape r")
    drag(tab, (40, 275), (460, 375))
    press(tab, "g")
    assert table_of(saved(tab, folder).regions[-1]).rows() == [["in", "der Stadt"], ["Wien", ""]]

    tab.get_by_text("Machine's reading").click()
    expect(tab.locator("#hint")).to_contain_text("machine's reading")
    assert checked_parts(folder / "poor.xml") is None


def test_no_edit_is_lost_to_a_restart_a_second_tab_or_a_closed_one(new_tab, server, folder):
    first, second = new_tab(), new_tab()
    server.stop()
    fields(first).nth(0).fill("Vorrede")
    fields(second).nth(2).fill("ein Graf")
    press(second, "F2")
    expect(first.locator("#saved")).to_have_text("not saved")
    second.close()
    server.start()

    expect(fields(first).nth(2)).to_have_value("ein Graf")
    fields(first).nth(4).fill("Prag")
    first.goto("about:blank")
    assert soon_holds(folder / "poor.txt", "Prag")
    texts = [region.text for region in read_page(folder / "poor.xml").regions]
    assert texts == ["Vorrede", "Es war einmal", "ein Graf", "in der Stadt\nPrag"]


def test_a_refused_save_leaves_the_edit_on_the_screen(new_tab, server, folder):
    tab, path = new_tab(), folder / "poor.xml"
    server.stop()
    fields(tab).first.fill("Mein Kapitel")
    path.write_bytes(path.read_bytes().replace(b"<Created>2", b"<Created>1"))
    server.start()

    expect(tab.get_by_role("alert")).to_contain_text("has changed since you opened it")
    expect(fields(tab).first).to_have_value("Mein Kapitel")
    tab.get_by_text("Save mine over it").click()
    assert saved(tab, folder).text.startswith("Mein Kapitel")


def test_a_word_is_replaced_in_the_ticked_places_of_all_pages(new_tab, folder):
    tab = new_tab()
    press(tab, "Control+f")
    tab.locator("#doubted-words").get_by_text("Kapitel").click()
    expect(tab.locator("#found")).to_have_text("1 hit")
    tab.get_by_label("Only where doubted").uncheck()
    tab.get_by_label("Whole words").uncheck()
    tab.locator("#sought").fill("in")
    press(tab, "Enter")
    expect(tab.locator("#hits img")).to_have_count(6)
    tab.get_by_label("Replace this").first.uncheck()
    tab.locator("#replacement").fill("<i>")
    press(tab, "Enter")

    expect(tab.locator("#found")).to_contain_text("5 lines changed")
    assert "Es war einmal\ne<i> <b>" in read_page(folder / "good.xml").text
    expect(fields(tab).nth(1)).to_have_value("Es war e<i>mal")
    press(tab, "Control+z")
    expect(tab.locator("#found")).to_contain_text("6 hits · 5 lines changed")
    assert "<i>" not in read_page(folder / "good.xml").text + read_page(folder / "poor.xml").text
