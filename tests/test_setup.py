"""scripts/setup.sh on a pretended machine, where apt, sudo and Python only note how they were called."""

import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SCRIPT = (ROOT / "scripts/setup.sh").read_text()
PACKAGES = re.sub("#.*", "", re.search(r"packages=\((.*?)\)", SCRIPT, re.DOTALL)[1]).split()
PYTHON = """
if [[ $2 == venv ]]; then mkdir -p .venv/bin; cp "$0" .venv/bin/python; cp "$0" .venv/bin/offizin; fi
[[ $3 != config ]] || cat pip-config 2>/dev/null
[[ $* != *--index-url* || ! -e index-fails ]] && [[ $2 != pip || ! -e pip-fails ]]
"""


class Machine:
    def __init__(self, folder):
        self.folder = folder
        (folder / "bin").mkdir()
        (folder / "scripts").mkdir()
        (folder / "scripts/setup.sh").write_text(SCRIPT)
        for name in ("scripts/fetch-fonts.sh", "pyproject.toml", "constraints.txt"):
            (folder / name).touch()
        for name in ("bash", "cat", "cksum", "cp", "dirname", "env", "grep", "mkdir", "sed", "tr"):
            (folder / "bin" / name).symlink_to(shutil.which(name))
        for name, body in {
            "apt-get": "",
            "npm": "",
            "python3": PYTHON,
            "sudo": '"$@"',
            "id": "echo 1000",
        }.items():
            self.add_program(name, body)
        self.set_packages(PACKAGES)

    def add_program(self, name, body=""):
        path = self.folder / "bin" / name
        path.write_text(f'#!{shutil.which("bash")}\necho "${{0##*/}} $*" >>calls\n{body}\n')
        path.chmod(0o755)

    def remove_program(self, name):
        (self.folder / "bin" / name).unlink()

    def set_packages(self, rows):
        self.add_program("dpkg-query", "\n".join(f"echo 'installed {row}'" for row in rows))

    def set_up(self):
        calls = self.folder / "calls"
        calls.write_text("")
        command = [shutil.which("bash"), self.folder / "scripts/setup.sh"]
        result = subprocess.run(
            command, env={"PATH": str(self.folder / "bin")}, capture_output=True, text=True
        )
        return result.returncode, calls.read_text(), result.stderr


@pytest.fixture
def machine(tmp_path):
    return Machine(tmp_path)


def test_a_second_run_installs_nothing_until_the_pins_change(machine):
    status, calls, _ = machine.set_up()
    assert status == 0
    assert "-m venv" in calls and "-c constraints.txt" in calls and "offizin doctor" in calls
    assert "sudo" not in calls and "apt-get" not in calls
    status, calls, _ = machine.set_up()
    assert status == 0
    assert "venv" not in calls and "install" not in calls
    (machine.folder / "constraints.txt").write_text("numpy==2.0\n")
    assert "pip install" in machine.set_up()[1]


@pytest.mark.parametrize("user", [0, 1000])
def test_only_missing_packages_are_installed_and_only_users_need_sudo(machine, user):
    machine.add_program("id", f"echo {user}")
    present = set(PACKAGES) - {"tesseract-ocr", "libglib2.0-0"}
    machine.set_packages([*present, "libglib2.0-0t64 libglib2.0-0 (= 2.80)"])
    status, calls, _ = machine.set_up()
    assert status == 0
    assert re.search(r"^apt-get install .*=300 tesseract-ocr$", calls, re.MULTILINE)
    assert ("sudo" in calls) == (user != 0)


def test_without_sudo_the_command_for_root_is_printed(machine):
    machine.remove_program("sudo")
    machine.set_packages(set(PACKAGES) - {"libgl1"})
    status, _, message = machine.set_up()
    assert status == 1
    assert "apt-get install --no-install-recommends libgl1" in message


def test_without_apt_it_says_what_to_install_and_goes_on_once_that_is_there(machine):
    machine.remove_program("apt-get")
    status, _, message = machine.set_up()
    assert status == 1
    assert "TeX Live" in message and "brew install" in message
    machine.add_program("lualatex")
    machine.add_program("tesseract")
    assert machine.set_up()[0] == 0


def test_a_failed_installation_is_taken_up_again(machine):
    (machine.folder / "pip-fails").touch()
    assert machine.set_up()[0] == 1
    (machine.folder / "pip-fails").unlink()
    assert "pip install" in machine.set_up()[1]


@pytest.mark.skipif(
    sys.platform != "linux" or Path("/dev/nvidiactl").exists(), reason="needs Linux without a GPU"
)
@pytest.mark.parametrize("case", ["plain", "index-fails", "gpu", "pip-config"])
def test_cuda_is_left_out_where_that_can_be_done(machine, case):
    (machine.folder / case).write_text("global.index-url='file:///mirror'")
    if case == "gpu":
        machine.add_program("nvidia-smi")
    status, calls, _ = machine.set_up()
    assert status == 0 and "-e .[dev]" in calls
    assert ("/cpu torch torchvision" in calls) == (case in ("plain", "index-fails"))


def test_the_reader_asks_for_nothing_else_than_the_full_product():
    full, light = (
        tomllib.loads((path / "pyproject.toml").read_text())["project"] for path in (ROOT, ROOT / "reader")
    )
    extras = full["optional-dependencies"]
    lower_bounds = {row.removesuffix(",<2") for row in light["dependencies"]}
    assert lower_bounds <= {*full["dependencies"], *extras["review"]}
    assert light["optional-dependencies"].items() <= extras.items()


def test_every_dependency_is_pinned():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    rows = sum(project["optional-dependencies"].values(), project["dependencies"])
    # pip freeze lists neither the project nor setuptools.
    needed = {re.match(r"[\w-]+", row)[0] for row in rows} - {"offizin", "setuptools"}
    pinned = set(re.findall(r"^([\w-]+)==", (ROOT / "constraints.txt").read_text().lower(), re.MULTILINE))
    assert needed <= pinned
