import json

from offizin.formats.page_xml import read_page
from offizin.pipeline.reading import read

REASONS = ["it is dark", "1 line is <hard> to read"]


def test_doubts_are_stored_and_named_again_for_kept_pages(tmp_path, shades, cli):
    scans, out = shades(tmp_path / "scans", {"1.png": 200, "2.png": 50}), tmp_path / "out"
    assert read(scans, out).doubts == {"2": REASONS}
    assert read_page(out / "2.xml").doubts == REASONS

    again = json.loads(cli("read", scans, "--out", out, "--json").stdout)
    assert (again["kept"], again["doubts"]) == (2, {"2": REASONS})


def test_the_terminal_shows_the_first_doubts(tmp_path, shades, cli):
    scans = shades(tmp_path / "scans", {f"{number}.png": number for number in range(23)})
    result = cli("read", scans, "--out", tmp_path / "out")
    rows = result.stdout.splitlines()
    assert result.exit_code == 0
    assert rows[1:3] == ["Check 23 doubted pages:", f"  0: {'; '.join(REASONS)}"]
    assert rows[-1] == "  and 3 more, which --json lists"
