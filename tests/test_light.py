"""What `pip install ./reader` promises: these commands work without the packages that it leaves out."""

import os
import subprocess
import sys
from pathlib import Path

LABELLED = Path(__file__).parent / "stored/labelled"
WITHOUT_THEM = """
import shlex, sys
absent = "torch torchvision lightning timm scipy albumentations augraphy faker pylatexenc onnx"
sys.modules.update(dict.fromkeys(absent.split()))
from offizin.cli.main import main
import offizin.review.server

for command in sys.argv[1:]:
    sys.argv = ["offizin", *shlex.split(command)]
    try:
        main()
    except SystemExit as stop:
        print("status", stop.code or 0)
"""


def test_reading_needs_no_pytorch_and_leaves_the_home_alone(tmp_path):
    (home := tmp_path / "home").mkdir()
    commands = [
        f"read '{LABELLED}/page.png' --out text",
        "export text --to pdf --out volume.pdf",
        "search text und",
        "records text --out records.xlsx",
        f"eval text '{LABELLED}' text",
        f"eval layout '{LABELLED}' text",
        f"detector train '{LABELLED}' --out model",
        f"read '{LABELLED}/page.png' --out other --precision bf16",
    ]
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("ORT_", "XDG_"))}
    result = subprocess.run(
        [sys.executable, "-c", WITHOUT_THEM, *commands],
        cwd=tmp_path,
        env=environment | {"HOME": str(home), "OFFIZIN_CACHE": str(tmp_path / "cache")},
        capture_output=True,
        text=True,
    )
    statuses = [row.split()[1] for row in result.stdout.splitlines() if row.startswith("status")]
    assert statuses == ["0"] * 6 + ["3"] * 2, result.stderr
    assert result.stderr.count("which comes with the full Offizin") == 2
    assert not list(home.iterdir())
