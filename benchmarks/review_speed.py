"""How fast the review page answers a key and saves, on a made-up page of 1,500 lines in 750 entries.

python benchmarks/review_speed.py

A key's time runs from the key to the frame after it. It needs Chromium and playwright.
"""

import shutil
import subprocess
import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import cv2
import numpy as np
from playwright.sync_api import Page as Tab
from playwright.sync_api import expect, sync_playwright

from offizin.formats.page_xml import write_page
from offizin.page import Box, Line, Page, Region, Word
from offizin.scans.images import save_image

WORDS = ["Huber", "Anton,", "Tischler,", "Wien"]
KEYS = {"a letter": "x", "Enter": "Enter", "split or merge": "F2", "undo": "Control+z", "down": "ArrowDown"}
WATCH = """() => {
  window.times = [];
  addEventListener("keydown", ({ key, timeStamp }) => key === "Control"
    || requestAnimationFrame(() => setTimeout(() => times.push(performance.now() - timeStamp))), true);
}"""


def write_long_page(folder: Path) -> None:
    image, lines = np.full((5200, 4100), 235, np.uint8), []
    for number in range(1500):
        left, top = 50 + 400 * (number // 150), 50 + 34 * (number % 150)
        words = [
            Word(Box(left + 95 * i, top, left + 95 * i + 88, top + 30).polygon, text, 0.99)
            for i, text in enumerate(WORDS)
        ]
        for word in words:
            cv2.putText(image, word.text, (int(word.box.left), top + 22), cv2.FONT_HERSHEY_COMPLEX, 0.6, 20)
        lines.append(Line(Box(left, top, left + 380, top + 30).polygon, " ".join(WORDS), words=words))
    pairs = [lines[start : start + 2] for start in range(0, len(lines), 2)]
    regions = [Region(Box.hull(line.box for line in pair).polygon, lines=pair) for pair in pairs]
    save_image(folder / "long.png", image)
    write_page(Page(4100, 5200, "long.png", regions), folder / "long.xml")


def measure(tab: Tab) -> None:
    tab.evaluate(WATCH)
    session = tab.context.new_cdp_session(tab)
    session.send("Performance.enable", {"timeDomain": "threadTicks"})

    def busy_seconds() -> float:
        metrics = session.send("Performance.getMetrics")["metrics"]
        return next(metric["value"] for metric in metrics if metric["name"] == "TaskDuration")

    for name, key in KEYS.items():
        before = busy_seconds()
        for _ in range(15):
            tab.keyboard.press(key)
            tab.wait_for_timeout(150)
        times = tab.evaluate("times.splice(0)")
        cpu = 1000 * (busy_seconds() - before) / len(times)
        print(f"{name}: median {median(times):.0f} ms, slowest {max(times):.0f} ms, page's CPU {cpu:.0f} ms")
    seconds = []
    for _ in range(3):
        expect(tab.locator("#saved")).to_have_text("saved")
        started = time.monotonic()
        tab.keyboard.press("y")
        tab.locator("#saved.saved").wait_for()
        seconds.append(time.monotonic() - started)
    print(f"from a key to 'saved': median {median(seconds):.1f} s")


if __name__ == "__main__":
    expect.set_options(timeout=60_000)
    with TemporaryDirectory() as folder, sync_playwright() as playwright:
        write_long_page(Path(folder))
        command = [sys.executable, "-c", "from offizin.cli.main import main; main()", "review", folder]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
                tab = browser.new_page(viewport={"width": 1366, "height": 768})
                tab.goto(server.stdout.readline().split()[1])
                expect(tab.locator(".field input:focus")).to_have_count(1)
                tab.wait_for_timeout(3000)
                measure(tab)
            finally:
                server.terminate()
