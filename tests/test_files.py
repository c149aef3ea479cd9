import subprocess
import sys

from offizin import files

WRITER = """
import pathlib, sys
from offizin import files
with files.atomic_path(pathlib.Path(sys.argv[1])) as partial:
    partial.write_text("whole")
    print(flush=True)
    input()
"""


def halfway_through(path):
    writer = subprocess.Popen(
        [sys.executable, "-c", WRITER, path], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    )
    writer.stdout.readline()
    return writer


def test_a_killed_runs_partial_file_is_removed_and_a_running_ones_is_not(tmp_path):
    with halfway_through(tmp_path / "killed.txt") as killed:
        killed.kill()
    (tmp_path / f".0123456789ab.{'9' * 32}.partial").touch()  # names no writer

    with halfway_through(tmp_path / "running.txt") as running:
        files.remove_partial_files(tmp_path)
        running.communicate(b"\n")

    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"running.txt": "whole"}
