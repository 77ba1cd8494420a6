import pytest

from cam.diagnostics import ChiploadError
from cam.spreadsheet import csv_text, read_sheet

SAVED = {
    "plain": b"Program,Feed (mm/rev)\na.nc,1234.5\n",
    "excel": b"\xef\xbb\xbfPROGRAM,feed_mm_rev,,\r\n\r\na.nc,1234.5,,\r\n,,,\r\n",
    "german": b"program;feed mm/rev\r\na.nc;1.234,5\r\n",
    "hinted": b"sep=;\nprogram;feed_mm_rev\na.nc;1234,5\n",
    "quoted": b'"program","feed_mm_rev"\n"a.nc","1,234.5"\n',
    "unicode text": "program\tfeed_mm_rev\r\na.nc\t1 234,5\r\n".encode("utf-16"),
}


def sheet(tmp_path, data):
    (tmp_path / "t.csv").write_bytes(data)
    return read_sheet(tmp_path / "t.csv")


@pytest.mark.parametrize("how", SAVED)
def test_every_way_of_saving_reads_alike(how, tmp_path):
    (row,) = sheet(tmp_path, SAVED[how]).rows
    assert (row.text("program"), row.number("feed_mm_rev")) == ("a.nc", 1234.5)


def test_times_may_be_typed_as_on_a_clock(tmp_path):
    rows = sheet(tmp_path, b"t;x\n75\n1:15\n0:01:15\n1:15,5\n").rows
    assert [row.seconds("t") for row in rows] == [75, 75, 75, 75.5]


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "empty"),
        (b"PK\x03\x04abc", "workbook"),
        (b"a,b\n1,5,2\n", "decimal commas"),
        (b"a,A\n1,2\n", "Two columns"),
        (b"a,b\nnan,2\n", "not a number"),
        (b"a,b\n,2\n", "empty"),
    ],
)
def test_faults_are_named(data, words, tmp_path):
    with pytest.raises(ChiploadError, match=words):
        sheet(tmp_path, data).rows[0].number("a")


def test_text_never_becomes_a_formula():
    assert csv_text([["=1+1", -2.5, "a,b"]]) == '\'=1+1,-2.5,"a,b"\r\n'
    assert csv_text([["x;=1+1;y-2"]]) == "x;'=1+1;y-2\r\n"


JOB_LISTS = {
    "title": b"Jobs, week 51\n\ndrawing,material\nparts\\a.dxf,C45\n",
    "title in cells": b"Jobs;;\r\nBy;Shop\r\n;;\r\nDrawing;Material;\r\nparts\\a.dxf;C45;\r\n",
    "one column": b"Drawing\r\nparts\\a.dxf\r\n",
    "title over one column": b"Jobs, week 51; urgent\ndrawing\nparts\\a.dxf\n",
    "tabs": b"drawing\tnote, if any\nparts\\a.dxf\ta, b; c\n",
    "wrapped name": b'"material\n(name)",drawing\nC45,"parts\\a.dxf"\n',
    "formula text": b'drawing,material\n="parts\\a.dxf",304\n',
}


@pytest.mark.parametrize("how", JOB_LISTS)
def test_a_known_name_finds_the_head(how, tmp_path):
    (tmp_path / "t.csv").write_bytes(JOB_LISTS[how])
    (row,) = read_sheet(tmp_path / "t.csv", ("drawing", "material")).rows
    assert row.text("drawing") == "parts\\a.dxf"


def test_one_column_keeps_its_commas(tmp_path):
    assert sheet(tmp_path, b"drawing\nshaft, long.dxf\n").rows[0].cells == {
        "drawing": "shaft, long.dxf"
    }


def test_a_title_is_passed_over_without_known_names(tmp_path):
    read = sheet(tmp_path, b"Force tests\nRuns;2\nFeed, mm;Force, N\n0,1;500,5\n")
    assert (read.columns, read.rows[0].line) == (("feed_mm", "force_n"), 4)


@pytest.mark.parametrize(
    ("data", "value"),
    [
        (b'a,b\n"1,234",0.5\n', 1234),
        (b'a,b\n"1,234","0,5"\n', 1.234),
        (b"a,b\n1.234,7\n", 1.234),
        (b"a;b\n1,234;7\n", 1.234),
        (b"a;b\n1.234;0,5\n", 1234),
        (b"a;b\n1.234;0,5\n2.5;1\n", 1.234),
        (b"a;b\n1.234.567;7\n", 1234567),
        (b"a;b\n1'234.5;7\n", 1234.5),
    ],
)
def test_the_other_numbers_tell_thousands_from_decimals(data, value, tmp_path):
    assert sheet(tmp_path, data).rows[0].number("a") == value


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b'a,b\n"1,200",7\n', "decimals or thousands"),
        (b"a;material\n1.000;1.4301\n", "decimals or thousands"),
        (b"a;drawing\n1,500;4711.01\n", "decimals or thousands"),
        (b'a,b,c\n1,",5\n2,",7\n3,x,9\n', "takes in the rows below"),
        (b"a;b\n1 2;7\n", "not a number"),
        (b"a;b\n1,2.5;7\n", "not a number"),
        (b'a,b\n1,"open\n2,x\n', "never closed"),
    ],
)
def test_nothing_is_guessed(data, words, tmp_path):
    with pytest.raises(ChiploadError, match=words):
        sheet(tmp_path, data).rows[0].number("a")


def test_no_row_is_lost(tmp_path):
    rows = sheet(tmp_path, b'item,note\n# a remark\n# 1,"a, b, c\nd"\n#2,x\n').rows
    assert [row.text("item") for row in rows] == ["# 1", "#2"]


@pytest.mark.parametrize("second", ["qty,drawing", "drawing,qty,material"])
def test_a_second_table_is_refused_and_a_repeated_head_passed_over(second, tmp_path):
    path, names = tmp_path / "t.csv", ("drawing", "qty", "material")
    path.write_text("drawing,qty\na,1\nDrawing,Qty\nb,2\n", "utf-8")
    assert [row.text("drawing") for row in read_sheet(path, names).rows] == ["a", "b"]
    path.write_text(f"drawing,qty\na,1\n{second}\nb,2\n", "utf-8")
    with pytest.raises(ChiploadError, match="second table") as caught:
        read_sheet(path, names)
    assert caught.value.diagnostic.line == 3
