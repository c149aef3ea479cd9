"""Running `adapt` from the page, and reading the uncorrected pages with what it made."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import asdict
from itertools import count, takewhile
from pathlib import Path
from threading import Event, Lock, Thread
from typing import Any

from offizin.errors import InputError
from offizin.review.folder import Folder
from offizin.review.prediction import Predictor
from offizin.review.rereading import Rereading

# A process of its own, so that training cannot slow a save or take the server down.
_PROGRAM = (sys.executable, "-P", "-c", "from offizin.cli.main import main; main()")
_SECONDS_TO_STOP = 10


class AdaptLoop:
    def __init__(self, folder: Folder, model: Path | str | None) -> None:
        self.predictor = Predictor(model)
        self._folder, self._model = folder, model
        self._process: subprocess.Popen[str] | None = None
        self._worker: Thread | None = None
        self._rereading: Rereading | None = None
        self._stop, self._starting = Event(), Lock()
        self._started = self._seconds = 0.0
        self._message = self._error = ""

    def status(self) -> dict[str, Any]:
        is_adapting = self._process is not None
        out, record = self._newest()
        return {
            "is_adapting": is_adapting,
            "spent": time.monotonic() - self._started if is_adapting else 0,
            "seconds": self._seconds,
            "message": self._message,
            "error": self._error,
            "model": out and str(out),
            "record": record,
            "rereading": self._rereading and asdict(self._rereading),
        }

    def adapt(self, minutes: float) -> None:
        """Each round starts from the same models. A later one may hold back what an earlier one learnt."""
        with self._starting:
            self._make_ready()
            for summary in self._folder.summaries():
                if summary.checked or summary.layout_checked:
                    with suppress(InputError):  # `adapt` names the pages without a scan
                        self._folder.own_scan(summary.name)
            out = self._out(len(self._outs()) + 1)
            start = [f"--from={self._model}"] if self._model else []
            self._process = subprocess.Popen(
                [*_PROGRAM, "adapt", self._folder.root, f"--out={out}", f"--minutes={minutes}", *start],
                stdout=subprocess.DEVNULL,
                stderr=subprocess.PIPE,
                errors="replace",
                start_new_session=True,
            )
            self._started, self._seconds = time.monotonic(), minutes * 60
            self._message, self._rereading = "Starting.", None
            self._run(Thread(target=self._follow, args=(self._process, out), daemon=True))

    def read_again(self) -> None:
        with self._starting:
            self._make_ready()
            out, _ = self._newest()
            if out is None:
                raise InputError(f"{self._out(1)}: holds no adapted model yet. Adapt first.")
            self.predictor, self._rereading = Predictor(out), Rereading()
            self._run(
                Thread(
                    target=self._rereading.run, args=(self._folder, self.predictor, self._stop), daemon=True
                )
            )

    def stop(self) -> None:
        self._stop.set()
        if process := self._process:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
        if self._worker:
            self._worker.join(_SECONDS_TO_STOP)

    def _make_ready(self) -> None:
        if self._worker and self._worker.is_alive():
            raise InputError("The last run is still going. Wait for it, or stop it.")
        self._stop.clear()
        self._error = ""

    def _run(self, worker: Thread) -> None:
        self._worker = worker
        worker.start()

    def _follow(self, process: "subprocess.Popen[str]", out: Path) -> None:
        with process:
            for row in filter(None, map(str.strip, process.stderr or ())):
                if "━" not in row:  # a progress bar
                    self._message = row
        if self._stop.is_set():
            shutil.rmtree(out, ignore_errors=True)
            self._error = "Stopped. Nothing has changed."
        elif process.returncode:
            is_explained = self._message.startswith("error: ")
            self._error = (
                self._message.removeprefix("error: ")
                if is_explained
                else f"adapt ended with status {process.returncode} after: {self._message}"
            )
        self._process = None

    def _out(self, number: int) -> Path:
        root = self._folder.root
        return root.parent / f"{root.name}-model-{number}"

    def _outs(self) -> list[Path]:
        return list(takewhile(Path.exists, map(self._out, count(1))))

    def _newest(self) -> tuple[Path | None, dict[str, Any] | None]:
        """The last finished run, also from before a restart."""
        for out in reversed(self._outs()):
            with suppress(OSError, ValueError, KeyError, TypeError):
                if (record := json.loads((out / "adapt.json").read_bytes()))["is_finished"]:
                    return out, record
        return None, None
