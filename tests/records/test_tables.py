import pytest
from openpyxl import load_workbook
from PIL import Image

from offizin.errors import InputError
from offizin.records import export_records
from offizin.records.abbreviations import read_abbreviations
from offizin.storage.workbooks import write_workbook

RELEASED = b"surname,text,headings,keyword,signs,class,page,left,top,right,bottom,confidence,made_by,"


def test_the_released_columns_stay_first_and_the_kind_is_explained(tmp_path, listed, cli):
    listed("Abt, Joh., Küster, Markt 3.")
    assert "They are entries, because 100% of" in cli("records", tmp_path).stdout
    assert (tmp_path / "records.csv").read_bytes().startswith(RELEASED + b"given_names,occupation,address,")


@pytest.mark.parametrize(("scan", "shown"), [("p9.png", "../p9.png"), ("p9.tif", ".jpg")])
def test_a_workbook_has_filters_tints_and_links_to_the_scan(tmp_path, listed, scan, shown):
    listed("=1+1 ?? 7", "Abt, Joh., Küster, Marktstraße 3.")
    Image.new("L", (700, 900)).save(tmp_path / scan)
    export_records(tmp_path, tmp_path / "people.xlsx")
    sheet = load_workbook(tmp_path / "people.xlsx").active
    assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("A2", sheet.dimensions)
    assert (sheet["B2"].value, sheet["B2"].data_type) == ("=1+1 ?? 7", "s")
    assert [sheet[cell].fill.fill_type for cell in ("A2", "A3")] == ["solid", None]
    link = sheet.cell(3, sheet.max_column).hyperlink
    view = (tmp_path / link.target.replace("\\", "/")).read_text("utf-8")
    assert f'id="{link.location}" style="left:14.29%;top:2.44%' in view
    assert f'{shown}"' in view


@pytest.mark.parametrize(
    "content",
    [
        "Kfm.,Kaufmann\n-str.,-straße\na. D.,außer Dienst\n".encode(),
        b"Liste;\r\n;\r\nABK\xdcRZUNG;Sinn\r\nKFM.;Kaufmann\r\n-str.;stra\xdfe\r\na.D.;au\xdfer Dienst",
        "\tKfm\tKaufmann\n\n\t-ſtr.\t-straße\n\ta. D.\taußer Dienst\n".encode("utf-16"),
        [["Kaufmann", "Kfm."], [], ["-straße", "-str."], ["außer Dienst", "a. D."]],
    ],
)
def test_abbreviations_are_expanded_however_the_list_was_saved(tmp_path, listed, content):
    path = tmp_path / "list.dat"
    write_workbook(path, content) if isinstance(content, list) else path.write_bytes(content)
    (row,) = listed("Abt, Joh., Kfm. u. Major a. D., Poſtſtr. 3.", abbreviations=path)
    assert (row["occupation_expanded"], row["address_expanded"]) == (
        "Kaufmann u. Major außer Dienst",
        "Poststraße 3",
    )
    assert row["address"] == "Poſtſtr. 3"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"Kfm.,Kaufmann\nKfm.,Kaufleute\n", "row 2 .* second meaning"),
        (b"Kfm.,Kaufmann\nWwe.\nMstr.,Meister\n", "row 2 .* nothing beside"),
        (b"Kfm. Kaufmann\n", "no abbreviations"),
        (b"PK\x03\x04 cut short", "damaged"),
    ],
)
def test_a_faulty_list_is_refused(tmp_path, content, cause):
    (tmp_path / "list.csv").write_bytes(content)
    with pytest.raises(InputError, match=f"list.csv: .*{cause}"):
        read_abbreviations(tmp_path / "list.csv")
