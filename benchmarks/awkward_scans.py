"""Reading awkward scans: each case's error rate, what `read` did to it, and how many cases fail.

python benchmarks/awkward_scans.py CASES --out FOLDER [--only 'skew*' ...]

CASES holds images and PDFs beside `<case>.gt.txt`. An empty one means that no text is right.
"""

import argparse
from fnmatch import fnmatch
from pathlib import Path

from offizin.evaluation.text import error_rates
from offizin.pipeline.reading import read

MOST_ERRORS = 0.03
# Dot leaders may be read or left out, and other scripts may be marked instead of read.
NOT_COUNTED = ("contents_*", "other_scripts")


def matches(name: str, patterns: list[str] | tuple[str, ...]) -> bool:
    return any(fnmatch(name, pattern) for pattern in patterns)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", type=Path)
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--only", nargs="+", default=["*"])
    options = parser.parse_args()
    scans = [
        p for p in sorted(options.cases.iterdir()) if p.suffix != ".txt" and matches(p.stem, options.only)
    ]
    outcome = read(scans, options.out, workers=1, overwrite=True)
    failed, counted = [], [scan for scan in scans if not matches(scan.stem, NOT_COUNTED)]
    print("| Case | Errors | Said of it |\n|---|---|---|")
    for scan in scans:
        name = scan.stem
        truth = scan.with_suffix(".gt.txt").read_text("utf-8").strip()
        (result,) = options.out.glob(f"{name}*.txt" if scan.suffix == ".pdf" else f"{name}.txt")
        text = result.read_text("utf-8").strip()
        cer = error_rates(truth, text, "search").cer if truth else float(bool(text))
        failed += [name] if cer > MOST_ERRORS and scan in counted else []
        said = [*outcome.treatments.get(result.stem, []), *outcome.doubts.get(result.stem, [])]
        said += ["blank"] if result.stem in outcome.blank else []
        said += [f"{lines} lines unreadable"] if (lines := outcome.unreadable_lines.get(result.stem)) else []
        print(f"| {name} | {f'{cer:.2%}' if truth else f'{len(text)} characters'} | {'; '.join(said)} |")
    print(f"\n{len(failed)} of {len(counted)} cases fail: {', '.join(failed) or 'none'}")
