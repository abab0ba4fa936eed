import datetime
import re
import sys
import zipfile

import openpyxl
import pytest
import xlwt

from optbench_problems.formats import compression
from table_files import built, refusal, rows, samples

TABLE = [["a", "new", "y"], [0.1, True, 3], [1.234, False, 1e-7], [-4, True, 6]]
ROWS = [[0.1, 1, 3], [1.234, 0, 1e-7], [-4, 1, 6]]


def write_xlsx(path, sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, table in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name == "Hidden" else "visible"
        for row in table:
            sheet.append(row)
    book.save(path)


def write_xls(path, sheets):
    book = xlwt.Workbook()
    for name, table in sheets.items():
        sheet = book.add_sheet(name)
        sheet.visibility = int(name == "Hidden")
        for i, row in enumerate(table):
            for j, value in enumerate(row):
                if value == "#DIV/0!":
                    sheet.row(i).set_cell_error(j, value)
                elif isinstance(value, datetime.date):
                    sheet.write(i, j, value, xlwt.easyxf(num_format_str="YYYY-MM-DD"))
                elif value is not None:
                    sheet.write(i, j, value)
    book.save(path)


@pytest.fixture(params=[write_xlsx, write_xls])
def saved(request, tmp_path):
    def saved(**sheets):
        request.param(tmp_path / "book", sheets)
        return tmp_path / "book"

    return saved


def edited(tmp_path, table, pattern, replacement):
    """Return an .xlsx file in whose sheet a pattern is replaced."""
    write_xlsx(tmp_path / "plain", {"Data": table})
    with (
        zipfile.ZipFile(tmp_path / "plain") as old,
        zipfile.ZipFile(tmp_path / "book", "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            text, count = re.subn(pattern, replacement, old.read(name).decode())
            assert count or not name.endswith("sheet1.xml")
            new.writestr(name, text if name.endswith("sheet1.xml") else old.read(name))
    return tmp_path / "book"


def test_a_table_may_stand_anywhere_below_a_title(saved):
    assert rows(saved(Data=TABLE)) == ROWS
    path = saved(Data=[[], [None, "Survey", 2024], [], *([None, *row] for row in TABLE)])
    assert rows(path) == ROWS
    assert {"the sheet is 'Data'", "the header is row 4"} <= set(built(path).notes)


def test_the_sheet_is_the_first_visible_one_with_a_table(saved):
    other = [[1, 2], [3, 4]]
    path = saved(About=[["A survey"], ["of 2024"]], Hidden=other, Data=TABLE, Later=other)
    assert rows(path) == ROWS
    assert "sheet= picks another: 'About', 'Hidden', 'Later'" in samples(path).notes[1]
    assert rows(path, "sheet=later") == rows(path, "sheet=2") == other
    assert "sheet=5 is none of the sheets: 'About'" in refusal(f"{path}:sheet=5")


def test_a_sheet_is_questioned_as_a_csv_file_is(saved):
    day = datetime.date(2024, 1, 5)
    path = saved(Data=[["day", "a", "y"], [day, 1, 2], [day, "#DIV/0!", 3], [day, 4, 5], ["Total", 5, 10]])
    message = refusal(path)
    assert "sheet 'Data', row 2: column 1 ('day') holds text, such as '2024-01-05" in message
    assert message.endswith(":categorical=one-hot:incomplete=drop:totals=drop")
    assert rows(path, "ignore=day:incomplete=drop:totals=drop") == [[1, 2], [4, 5]]
    assert "row 3: starts with #" in refusal(saved(Data=[["a", "y"], [1, 2], ["#3", 4], [5, 6]]))


def test_the_decimal_mark_of_text_leaves_stored_numbers_alone(saved):
    path = saved(Data=[["a", "y"], [1.234, "1,234"], [2, 3]])
    assert "holds '1,234' as text; say decimal=" in refusal(path)
    assert rows(path, "decimal=comma") == [[1.234, 1.234], [2, 3]]
    assert rows(path, "decimal=point") == [[1.234, 1234], [2, 3]]


def test_a_formula_gives_its_stored_value(tmp_path):
    table = [["a", "y"], [1, 5], [2, "=A3*2"], [3, "=A4*2"]]
    assert rows(edited(tmp_path, table, r"(A(\d)\*2</f>)<v ?/?>(</v>)?", r"\1<v>\2.5</v>")) == [
        [1, 5],
        [2, 3.5],
        [3, 4.5],
    ]
    assert "row 3: column 2 ('y') holds '=A3*2', which is a formula with no value" in refusal(
        tmp_path / "plain"
    )


@pytest.mark.parametrize("formula", ["=A3*2", "=RAND()", "=1+2"])
def test_a_stored_zero_is_no_value_in_a_workbook_that_was_never_calculated(tmp_path, formula):
    path = edited(tmp_path, [["a", "y"], [1, 5], [2, formula]], r"</f><v ?/?>(</v>)?", "</f><v>0</v>")
    assert f"holds '{formula}', which is a formula with no value" in refusal(path)
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(tmp_path / "calculated", "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b' fullCalcOnLoad="1"', b""))
    assert rows(tmp_path / "calculated") == [[1, 5], [2, 0]]


@pytest.mark.parametrize("claim", ["A1:B2", "A1:XFD1048576"])
def test_the_size_that_a_sheet_claims_is_not_believed(tmp_path, claim):
    assert rows(edited(tmp_path, TABLE, "A1:C4", claim)) == ROWS


def test_a_workbook_that_expands_too_much_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(compression, "FREE_SIZE", 2**20)
    assert "times its size" in refusal(edited(tmp_path, TABLE, "<sheetData>", "<sheetData>" + " " * 2**22))


def test_a_truncated_workbook_is_named(saved):
    path = saved(Data=TABLE)
    path.write_bytes(path.read_bytes()[:2000])
    assert "truncated" in refusal(path)


def test_a_missing_library_is_named_with_the_command(saved, monkeypatch):
    path = saved(Data=TABLE)
    for name in ("openpyxl", "xlrd"):
        monkeypatch.setitem(sys.modules, name, None)
    assert "pip install '.[data]'" in refusal(path)
