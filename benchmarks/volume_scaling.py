"""CPU time and peak memory of the commands on a volume, for a number of pages and ten times as many.

python benchmarks/volume_scaling.py PAGES [COMMAND...]

Pages have 40 lines of 9 words, and a scan of 50 kB. Each command but `read` is a process of its own.
"""

import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

PROGRAM = [sys.executable, "-c", "from offizin.cli.main import main; main()"]
COMMANDS = {
    "pdf": "export text --to pdf --out a.pdf",
    "text": "export text --to text --reading --out a.txt",
    "mets": "export text --to mets --out mets",
    "tei": "export text --to tei --out a.xml",
    "records": "records text --out a.csv --kind articles",
    "first search": "search text Förſterhaus",
    "search": "search text Förſterhaus",
    "search with errors": "search text Förſterhaus --errors 2",
    "search for a prefix": "search text Förſterh*",
    "search for the commonest word": "search text {commonest}",
}


def measure(name: str, command: list[str], folder: Path) -> None:
    began = time.perf_counter()
    with (folder / "rows").open("w") as rows:
        process = subprocess.Popen(command, cwd=folder, stdout=rows, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{name} failed")
    print(
        f"  {name}: {usage.ru_utime + usage.ru_stime:.2f} CPU s, {time.perf_counter() - began:.2f} s, "
        f"{usage.ru_maxrss / 1024:.0f} MB, {len((folder / 'rows').read_bytes().splitlines())} rows",
        flush=True,
    )


def stand_in(step: str, pages: int) -> None:
    """In a process of its own, since a child's peak memory starts from its parent's."""
    from stand_ins import VOCABULARY, read_without_models, vocabulary, write_scans

    from offizin.pipeline.reading import read

    if step == "--scans":
        write_scans(Path("scans"), pages)
        Path("commonest").write_text(vocabulary(VOCABULARY)[0][0], "utf-8")
    else:
        read_without_models(lines=40)
        read("scans", "text", workers=1)


def main(pages: int, chosen: list[str]) -> None:
    itself = [sys.executable, str(Path(__file__).resolve())]
    for count in (pages, 10 * pages):
        print(f"{count} pages")
        with TemporaryDirectory() as temporary:
            folder = Path(temporary)
            os.environ["OFFIZIN_CACHE"] = str(folder / "cache")
            subprocess.run([*itself, "--scans", str(count)], cwd=folder, check=True)
            measure("read", [*itself, "--read", str(count)], folder)
            commonest = (folder / "commonest").read_text("utf-8")
            for name, command in COMMANDS.items():
                if not chosen or any(word in name for word in chosen):
                    measure(name, [*PROGRAM, *command.format(commonest=commonest).split()], folder)


if __name__ == "__main__":
    if sys.argv[1].startswith("--"):
        stand_in(sys.argv[1], int(sys.argv[2]))
    else:
        main(int(sys.argv[1]), sys.argv[2:])
