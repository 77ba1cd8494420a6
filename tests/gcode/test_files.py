"""Files as people save them."""

import pytest

from cam.diagnostics import ChiploadError
from cam.gcode import source
from cam.gcode.read import read_program

PROGRAM = "%\nO1 (WELLE Ø20)\nG21\nT0101\nG97 S500 M3\nG0 X20. Z2.\nG1 W-12. F.2\nM30\n%\n"


@pytest.mark.parametrize("page_bytes", [24, 37, source.PAGE_BYTES])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_any_encoding_and_paging_reads_alike(encoding, line_end, page_bytes, tmp_path, monkeypatch):
    monkeypatch.setattr(source, "PAGE_BYTES", page_bytes)
    path = tmp_path / "part.nc"
    path.write_bytes(PROGRAM.replace("\n", line_end).encode(encoding))
    cut = list(read_program(path).toolpath)[-2]
    assert (cut.end_mm, cut.line) == ((10, 0, -10), 7)


def test_tape_leader_and_semicolons_are_harmless():
    text = "\x12\0\0" + PROGRAM.replace("\n", ";\n") + "\0\x14"
    assert list(read_program(text).toolpath) == list(read_program(PROGRAM).toolpath)


@pytest.mark.parametrize(
    ("data", "code"),
    [
        (b"", "empty-program"),
        (b" \r\n\n", "empty-program"),
        (b"%\n(NOTHING)\n%\n", "empty-program"),
        (bytes(range(256)) * 9, "binary-program"),
        (b"X1" * 600_000, "line-too-long"),
        (b"X1" * 6000, "line-too-long"),
        (PROGRAM.encode()[:-7], "no-end"),
    ],
    ids=range(7),
)
def test_what_is_no_program_is_refused(data, code, tmp_path):
    (tmp_path / "part.nc").write_bytes(data)
    with pytest.raises(ChiploadError) as refusal:
        read_program(tmp_path / "part.nc", "fanuc-lathe")
    assert refusal.value.diagnostic.code == code


def test_a_stray_byte_leaves_no_break_spaces_blank(tmp_path):
    data = PROGRAM.replace("G1 W", "G1\u00a0W").encode().replace(b"M30", b"M30 (\xe9)")
    (tmp_path / "part.nc").write_bytes(data)
    assert list(read_program(tmp_path / "part.nc").toolpath)[-2].end_mm == (10, 0, -10)


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("a.dxf", b"  0\r\nSECTION\r\n  2\r\nHEADER\r\n"),
        ("a", b"999\nfrom CAD\n0\nSECTION\n"),
        ("a.dxf", b"AutoCAD Binary DXF\r\n\x1a\0\0\0SECTION"),
        ("a.PROFILE", b"face D12\n"),
        ("a.txt", b"# A pin\nversion 1\nface D12\n"),
    ],
    ids=range(5),
)
def test_a_drawing_is_named_as_one(name, data, tmp_path):
    (tmp_path / name).write_bytes(data)
    with pytest.raises(ChiploadError, match=r"is a drawing.*chipload convert"):
        read_program(tmp_path / name)
