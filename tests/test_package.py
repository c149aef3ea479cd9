import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import offizin

ROOT = Path(__file__).parents[1]


def test_the_examples_of_the_python_page_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = "\n".join(
        re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text("utf-8"), re.DOTALL)
    )
    names = {}
    exec(examples, names)
    assert all(f"offizin.{name}" in examples for name in offizin.__all__ if name != "__version__")
    assert names["figures"]["cer"] < 0.1


def test_help_loads_nothing_heavy():
    heavy = {"torch", "numpy", "lxml", "pydantic"}
    code = f"import sys; from offizin.cli.main import app; print(*{heavy} & set(sys.modules))"
    assert not subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout.strip()


def test_a_wheel_holds_every_file_and_works_from_another_folder(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(ROOT / "offizin", source / "offizin", ignore=shutil.ignore_patterns("__pycache__"))
    wanted = {path.relative_to(source).as_posix() for path in source.rglob("*") if path.is_file()}
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    build = "from setuptools.build_meta import build_wheel; build_wheel('..')"
    subprocess.run([sys.executable, "-c", build], cwd=source, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert wanted <= set(wheel.namelist())
        wheel.extractall(site)

    use = (
        "import sys; sys.path.insert(0, 'site'); import offizin; assert 'site/offizin' in offizin.__file__;"
        "offizin.generate_pages(1, 'pages', style='book', dpi=120); offizin.read('pages', 'text')"
    )
    subprocess.run([sys.executable, "-c", use], cwd=tmp_path, check=True)
    assert len((tmp_path / "text/page_000001.txt").read_text("utf-8")) > 200
