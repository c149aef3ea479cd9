"""CPU seconds of `gen pages` beside the plain recipe, and the rate of `gen lines`.

python benchmarks/generator.py [--pages 48] [--plain-pages 8] [--lines 3000]

Both recipes set the same templates at 300 dpi. Ours is the whole command, start-up and index included.
The plain one is a lualatex run for each page and augraphy's default pipeline, without its imports.
"""

import argparse
import contextlib
import os
import random
import resource
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from offizin.formats.page_xml import write_page
from offizin.generator.order import Order
from offizin.generator.styles import find_styles
from offizin.scans.images import save_image


def cpu_seconds() -> float:
    return sum(os.times()[:4])


def command_seconds(*arguments: object) -> float:
    with TemporaryDirectory() as folder:
        start = cpu_seconds()
        command = [Path(sys.executable).with_name("gen"), *arguments, "--workers", 1, "--out", folder]
        subprocess.run([str(part) for part in command], check=True, capture_output=True)
        return cpu_seconds() - start


def plain_seconds(style: str, count: int) -> list[float]:
    """For each page that augraphy's pipeline did not crash on."""
    import augraphy
    from augraphy.default import pipeline

    # Scribbles would download fonts. Leaving it out can only make the plain recipe faster.
    pipeline.Scribbles = lambda **_: augraphy.Gamma(p=0)
    order, seconds = Order("pages", tuple(find_styles(style)), seed=0, dpi=300, ageing=None), []
    with TemporaryDirectory() as folder, contextlib.chdir(folder):  # the pipeline writes a cache here
        for index in range(count):
            random.seed(index)
            np.random.seed(index)  # noqa: NPY002 (augraphy draws on it)
            start = cpu_seconds()
            ((_, proof),) = order.proofs([index])
            with contextlib.suppress(Exception):
                save_image(Path("page.jpg"), pipeline.default_augraphy_pipeline()(proof.image), 80)
                write_page(proof.page, Path("page.xml"))
                seconds.append(cpu_seconds() - start)
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--style", default="schematismus")
    parser.add_argument("--pages", type=int, default=48)
    parser.add_argument("--plain-pages", type=int, default=8)
    parser.add_argument("--lines", type=int, default=3000)
    options = parser.parse_args()
    os.environ.update(OMP_NUM_THREADS="1", OPENCV_FOR_THREADS_NUM="1", NUMBA_NUM_THREADS="1")

    ours = command_seconds("pages", "--style", options.style, "--n", options.pages) / options.pages
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
    print(f"gen pages     {ours:.2f} CPU s a page, at most {peak:.0f} MB")
    rate = options.lines / command_seconds("lines", "--n", options.lines)
    print(f"gen lines     {rate:.0f} lines a CPU second")
    plain = plain_seconds(options.style, options.plain_pages)
    mean, median = np.mean(plain), np.median(plain)
    print(f"plain recipe  {mean:.2f} CPU s a page (median {median:.2f}, {len(plain)} pages)")
    print(f"ratio         {mean / ours:.1f} (by the median {median / ours:.1f})")


if __name__ == "__main__":
    main()
