import csv
import os
import subprocess
import sys
from pathlib import Path

import pytest

from cam.diagnostics import ChiploadError
from cam.gcode.read import read_program
from cam.toolpath.model import Kind
from cam.workflows.post import translate
from cam.workflows.simulate import simulate
from support.command import chipload

APT = "UNITS/MM\nLOADTL/1\nSPINDL/500,RPM\nRAPID\nGOTO/3,4,5\nFEDRAT/200\nGOTO/3,4,-1\nFINI\n"
START = "G21 G90\nT1 M6\nS900 M3\nG0 X1 Y2 Z5\n"
LARGEST_BYTES = int(os.environ.get("CHIPLOAD_LARGEST_BYTES", "4000"))


def translated(here, text, **keywords):
    (here / "in.txt").write_text(text)
    return translate(here / "in.txt", "-", **keywords)


def test_the_apt_corpus_posts_and_simulates(shared, rs274, here):
    files = sorted((shared / "corpus/apt").glob("*-*"))
    assert len(files) == 5
    for file in files:
        result = translate(file, here)
        assert result.verified
        assert result.complete == (file.suffix != ".cls")  # that one has no feed
        assert rs274(Path(result.output).read_text("ascii"))
        length_mm = simulate(result.output).feed_length_mm
        assert simulate(file).feed_length_mm == pytest.approx(length_mm, abs=0.05)


def test_creo_pecks_reach_their_depth_in_rs274(shared, rs274):
    text = translate(shared / "corpus/apt/creo-peck-drill.ncl", "-").text
    assert [m.end[2] for m in rs274(text) if m.kind == "line"] == [-0.5, -1.5, -2.5, -3] * 2


def corners(points):
    """Without those that rounding may merge."""
    kept = []
    for point in points:
        if not kept or point != pytest.approx(kept[-1], abs=0.002):
            kept.append(point)
    return kept


def test_corpus_programs_cut_alike_in_rs274_or_are_refused_by_line(shared, rs274):
    folder, alike = shared / "corpus/gcode", 0
    with (folder / "index.csv").open(encoding="utf-8") as index:
        rows = [row for row in csv.DictReader(index) if row["complete_valid"].startswith("yes")]
    for row in (row for row in rows if int(row["bytes"]) <= LARGEST_BYTES):
        file, dialect = folder / row["file"], row["dialect"]
        try:
            result = translate(file, "-", dialect=dialect, drop_codes=True)
            errors = [found for found in result.diagnostics if found.severity == "error"]
        except ChiploadError as error:
            errors = [error.diagnostic]
        if errors:
            assert errors[0].line and errors[0].code != "read-back", (file, errors)
            continue
        if dialect.startswith("linuxcnc"):
            wanted = [m.end for m in rs274(file.read_text("latin-1")) if m.kind != "rapid"]
        else:
            path = read_program(file, dialect).toolpath
            wanted = [m.end_mm for m in path if Kind.LINE <= m.kind <= Kind.THREAD]
        # A post may split an arc, so it may add corners.
        cuts = (m for m in rs274(result.text) if m.kind != "rapid")
        found = (point for m in cuts for point in (m.start, m.end))
        for point in corners(wanted):
            assert any(each == pytest.approx(point, abs=0.003) for each in found), (file, point)
        alike += 1
    print(f"{alike} alike of {len(rows)}")
    assert alike >= 10


@pytest.mark.parametrize(
    ("block", "code"),
    [
        ("M51", "builder-code"),
        ("G55", "not-carried"),
        ("G92 X0", "not-carried"),
        ("G43 H7 Z9", "not-carried"),
        ("G41 D1 G1 X30 F90", "radius-unknown"),
    ],
)
def test_refusals_name_the_line_and_write_nothing(here, block, code):
    (here / "in.nc").write_text(f"{START}{block}\nG1 Y40 F90\nG40 X60\nM30")
    result = translate("in.nc", "out.ngc", dialect="fanuc-mill")
    assert (code, 5) in [(d.code, d.line) for d in result.diagnostics if d.severity == "error"]
    assert not (here / "out.ngc").exists()


def test_a_builders_code_is_dropped_only_on_request(here):
    result = translated(here, f"{START}M51\nG1 Z0 F9\nM30", dialect="fanuc-mill", drop_codes=True)
    assert "M51" not in result.text
    assert ("warning", 5) in [(found.severity, found.line) for found in result.diagnostics]


@pytest.mark.parametrize(
    ("approach", "first"), [("G0 Z5\nX7 Y8", (0, 0, 5)), ("G0 X7 Y8\nZ5", (7, 8, 0))]
)
def test_no_position_is_made_up_for_an_unnamed_axis(here, rs274, approach, first):
    source = f"G21\nS900 M3\n{approach}\nG1 Z-1 F90\nM2"
    text = translated(here, source, dialect="grbl", post="grbl").text
    assert [move.end for move in rs274(text)] == [first, (7, 8, 5), (7, 8, -1)]


def test_a_way_home_is_never_lost_unasked(here):
    text = f"{START}G91 G28 Z0\nG90 G0 X50 Y50\nZ5\nG1 Z0 F90\nM30"
    keywords = {"dialect": "fanuc-mill", "post": "grbl"}
    assert not translated(here, text, **keywords).verified
    assert "G53" in translated(here, text, post_options={"home": "G53 G0 Z0"}, **keywords).text


def test_a_bar_leaves_a_bore_for_home_along_z_first(here):
    source = "G21 G98\nT0101\nG97 S500 M3\nG0 X20. Z2.\nG1 Z-30. F50.\nG28 W0.\nG28 U0.\nM30"
    text = translated(here, source, dialect="fanuc-lathe").text
    path = read_program(text, "linuxcnc-lathe", home_mm=(90, 0, 80)).toolpath
    ends = [move.end_mm for move in path if move.kind <= Kind.HOME]
    assert ends[ends.index((10, 0, -30)) + 1] == (10, 0, 80)


def test_a_cut_from_an_unknown_place_is_refused(here):
    with pytest.raises(ChiploadError, match="line 3: The cut depends"):
        translated(here, "G21\nG0 Z5\nG1 Z-1 F90\nG0 X1 Y1\nM2", dialect="grbl")


def test_cutcom_needs_to_be_known_as_the_centre_line(here):
    text = APT.replace("FEDRAT", "CUTCOM/LEFT\nFEDRAT")
    assert not translated(here, text).verified
    assert translated(here, text, centre_line=True).verified


def test_utf16_apt_goes_through_json_and_apt_to_numbered_blocks(here, rs274):
    (here / "a.txt").write_text(APT, encoding="utf-16", newline="\r\n")
    translate("a.txt", "b.json")
    translate("b.json", "c.apt")
    text = translate("c.apt", "-", renumber=True).text
    assert "\nN10 " in text
    assert [(m.end, m.feed) for m in rs274(text) if m.kind == "line"] == [((3, 4, -1), 200)]
    with pytest.raises(ChiploadError, match="overwrite"):
        translate("c.apt", "c.apt")


def test_standard_input_and_output(here, rs274):
    done = chipload("post", "-", "-o", "-", stdin=APT)
    assert done.exit_code == 0
    assert (3, 4, -1) in [move.end for move in rs274(done.stdout)]
    timed = chipload("simulate", "-", "--json", stdin=APT)
    assert '"feed_length_mm": 6.0' in timed.stdout
    assert not list(here.iterdir())


def run_hook(script, *arguments):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    command = [script, *arguments] if os.name == "nt" else ["sh", script, *arguments]
    environment = {**os.environ, "PATH": path}
    return subprocess.run(command, env=environment, capture_output=True, text=True, check=True)


@pytest.mark.skipif(os.name == "nt", reason="LinuxCNC does not run on Windows")
def test_the_linuxcnc_filter(here, samples, rs274):
    (here / "my part.apt").write_text(APT)
    done = run_hook(samples / "hooks/linuxcnc-filter.sh", "my part.apt")
    assert (3, 4, -1) in [move.end for move in rs274(done.stdout)]


def test_the_step_after_an_export(here, samples):
    (here / "my part.apt").write_text(APT)
    run_hook(samples / f"hooks/after-export.{'bat' if os.name == 'nt' else 'sh'}", "my part.apt")
    assert simulate("my part.apt.nc", dialect="fanuc-mill").feed_length_mm == 6


def test_mist_becomes_flood_where_the_control_has_none(here):
    result = translated(here, f"{START}M7\nG1 Z0 F90\nM30", dialect="fanuc-mill", post="grbl")
    assert "(FLOOD IN PLACE OF MIST)\nM8\n" in result.text
