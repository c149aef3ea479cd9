"""Whether a rerun after a kill or a full disk gives the files of an unbroken run.

python benchmarks/volume_faults.py MOMENTS [SMALL_DISK]

Each of `read`, `export` (its formats in turn) and a save in review is stopped MOMENTS times by SIGKILL:
before a seeded file operation, or after a seeded time. Each is also refused space MOMENTS times: on
SMALL_DISK, an empty file system of a few megabytes that gets filled, or else by a limit on a file's size.
"""

import logging
import os
import random
import re
import resource
import shutil
import signal
import sys
import time
import traceback
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

from stand_ins import read_without_models, write_scans

from offizin.errors import OffizinError
from offizin.pipeline.reading import read
from offizin.progress import hidden_bars
from offizin.review.edits import Edit
from offizin.review.folder import Folder
from offizin.review.history import HISTORY
from offizin.volume.export import export_volume

Action = Callable[[Path], object]

TARGETS = ("pdf", "mets", "text", "alto", "tei", "tables", "hocr")
FILE_OPERATIONS = {"open", "os.rename", "os.remove", "os.mkdir"}
DATES = re.compile(rb"<(Created|LastChange)>[^<]*")
REFUSED = 3


def read_scans(work: Path) -> None:
    if failures := read(work / "scans", work / "text", formats="alto,pdf", workers=1).failures:
        raise RuntimeError(failures)


def export(to: str, work: Path) -> None:
    if failures := export_volume(work / "text", to, work / "out" / to).failures:
        raise RuntimeError(failures)


def save(work: Path) -> None:
    folder = Folder(work / "text")
    page = folder.open("2")
    page["regions"][1]["lines"][0] |= {"text": "corrected", "checked": True}
    folder.save("2", Edit(**page))


def contents(work: Path) -> dict[Path, bytes]:
    """Without the dates in PAGE files, and without review's history, which has an entry for each attempt."""
    paths = (path for path in work.rglob("*") if path.is_file())
    kept = (path for path in paths if HISTORY not in path.parts or path.suffix == ".partial")
    return {path: DATES.sub(b"", path.read_bytes()) for path in kept}


def in_a_fork(action: Action, work: Path, prepare: Callable[[], object]) -> int:
    if (child := os.fork()) == 0:
        status = 0
        try:
            prepare()
            action(work)
        except (OffizinError, OSError):  # the command line gives both as one line
            status = REFUSED
        except BaseException:  # noqa: BLE001 (a fork must not return into its parent's code)
            traceback.print_exc()
            status = 1
        os._exit(status)
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])


def die() -> None:
    os.kill(os.getpid(), signal.SIGKILL)


def kill_at_operation(number: int) -> None:
    seen = count()
    sys.addaudithook(lambda event, _: event in FILE_OPERATIONS and next(seen) == number and die())


def kill_after(seconds: float) -> None:
    signal.signal(signal.SIGALRM, lambda *_: die())
    signal.setitimer(signal.ITIMER_REAL, max(seconds, 1e-5))


def leave_space(size: int, disk: Path | None) -> None:
    if disk is None:
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))
    else:
        with suppress(OSError):
            (disk / "filling").write_bytes(bytes(max(shutil.disk_usage(disk).free - size, 0)))


class Trial:
    def __init__(self, action: Action, start: Path, work: Path, operations: list[str]) -> None:
        self._action, self._start, self._work = action, start, work
        self._reset()
        action(work)  # loads its modules
        self._reset()
        before, seen, began = contents(work), len(operations), time.perf_counter()
        action(work)
        self.seconds, self.operations = time.perf_counter() - began, len(operations) - seen
        self._expected = contents(work)
        self.sizes = [len(content) for path, content in self._expected.items() if before.get(path) != content]

    def run(self, prepare: Callable[[], object], disk: Path | None) -> str:
        self._reset()
        status = in_a_fork(self._action, self._work, prepare)
        if disk:
            (disk / "filling").unlink(missing_ok=True)
        if status == 0:
            return "finished first" if contents(self._work) == self._expected else "FAILED in silence"
        if status not in (REFUSED, -signal.SIGKILL):
            return f"FAILED with status {status}"
        self._action(self._work)
        return "same files" if contents(self._work) == self._expected else "FAILED with other files"

    def _reset(self) -> None:
        shutil.rmtree(self._work, ignore_errors=True)
        shutil.copytree(self._start, self._work)


def main(moments: int, disk: Path | None, temporary: Path) -> int:
    rng, work, operations = random.Random(0), (disk or temporary) / "work", list[str]()
    sys.addaudithook(lambda event, _: event in FILE_OPERATIONS and operations.append(event))
    read_without_models(lines=6, words=1000)
    write_scans(work / "scans", 3)
    unread = shutil.copytree(work, temporary / "unread")
    read_scans(work)
    finished = shutil.copytree(work, temporary / "finished")
    commands = {
        "read": [Trial(read_scans, unread, work, operations)],
        "export": [Trial(partial(export, to), finished, work, operations) for to in TARGETS[:moments]],
        "save": [Trial(save, finished, work, operations)],
    }
    failed = False
    for name, trials in commands.items():
        for fault in ("kill", "full disk"):
            results: Counter[str] = Counter()
            # A run that ends before its fault does not count as one of the moments.
            while (done := results.total() - results["finished first"]) < moments:
                trial = trials[done % len(trials)]
                if fault == "full disk":
                    prepare = partial(leave_space, rng.randrange((sum if disk else max)(trial.sizes)), disk)
                elif done % 2:
                    prepare = partial(kill_after, rng.uniform(0, trial.seconds))
                else:
                    prepare = partial(kill_at_operation, rng.randrange(trial.operations))
                results[trial.run(prepare, disk)] += 1
            print(f"{name}, {fault}: {dict(results)}", flush=True)
            failed |= any(result.startswith("FAILED") for result in results)
    shutil.rmtree(work)
    return failed


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    with TemporaryDirectory() as folder, hidden_bars():
        sys.exit(main(int(sys.argv[1]), Path(sys.argv[2]) if sys.argv[2:] else None, Path(folder)))
