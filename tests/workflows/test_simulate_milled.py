"""`simulate --stock block:` on small programs whose results follow from their geometry."""

import json
import math

import ezdxf
import pytest
from typer.testing import CliRunner

from cam.cli import app
from cam.diagnostics import ChiploadError
from cam.workflows.simulate import simulate

SLOT = "G0 X-5 Y15 Z15\nZ{z}\nG1 X55 F300\nG0 Z15\n"
ROUND = "G0 X-{r} Y-{r} Z5\nG1 Z-3 F300\nY{y}\nX{x}\nY-{r}\nX-{r}\nG0 Z5\n"


def program(folder, moves, head="T1 M6 (6MM END MILL)"):
    (path := folder / "part.ngc").write_text(f"G17 G21 G90\n{head}\nS9000 M3\n{moves}M30\n")
    return path


def plate(folder):
    drawing = ezdxf.new(units=4)
    drawing.modelspace().add_lwpolyline([(70, 70), (110, 70), (110, 90), (70, 90)], close=True)
    drawing.saveas(folder / "plate.dxf")
    return folder / "plate.dxf"


@pytest.mark.parametrize("head", ["T1 M6 (6MM END MILL)", "(6MM END MILL)", "T201 M6 (D=6)"])
@pytest.mark.parametrize("z_mm", [-2, 8])
def test_a_slot_removes_its_volume_wherever_z0_is(tmp_path, head, z_mm):
    result = simulate(program(tmp_path, SLOT.format(z=z_mm), head), stock="block:50x30x10")
    assert (result.verified, result.complete, result.tools[0].origin) == (True, True, "comment")
    assert result.removed_mm3 == pytest.approx(50 * 6 * 2, rel=0.1)  # sampled every 1.5 mm


def test_a_rapid_through_stock_is_an_error_at_its_line(tmp_path):
    path = program(tmp_path, "G0 X5 Y5 Z5\nG1 Z-2 F300\nG0 X40\nZ5\n")
    result = simulate(path, stock="block:50x30x10")
    assert [d.line for d in result.diagnostics if d.severity == "error"] == [6]


def test_our_header_gives_the_flute(tmp_path):
    head = "(T1 STUB - 6 MM, 3 TEETH, FLUTE 4 MM)\nT1 M6"
    assert not simulate(program(tmp_path, SLOT.format(z=-5), head), stock="block:50x30x10").verified


@pytest.mark.parametrize(("offset_mm", "gouge_mm"), [(3, 0), (2.5, 0.5)])
def test_a_drawing_shows_the_gouge(tmp_path, offset_mm, gouge_mm):
    path = program(tmp_path, ROUND.format(r=offset_mm, x=40 + offset_mm, y=20 + offset_mm))
    result = simulate(path, stock="block:60x40x3", drawing=plate(tmp_path))
    assert result.max_gouge_mm == pytest.approx(gouge_mm, abs=0.005)
    assert (result.verified, result.uncut) == (not gouge_mm, ())


def test_compensation_takes_the_radius_from_the_comment(tmp_path):
    moves = "G0 X-9 Y-9 Z5\nG1 Z-3 F300\nG41 X0 Y-4\nY20\nX40\nY0\nX-4\nG40 X-9 Y-9\nG0 Z5\n"
    given = {"stock_corner": (-10, -10), "origin": "corner", "drawing": plate(tmp_path)}
    result = simulate(program(tmp_path, moves), stock="block:60x40x3", **given)
    assert result.max_gouge_mm == pytest.approx(0, abs=0.005)


def test_the_user_places_the_block(tmp_path):
    words = ["simulate", str(program(tmp_path, SLOT.format(z=-2))), "--stock", "block:50x30x10"]
    done = CliRunner().invoke(app, [*words, "--stock-corner", "-200", "0", "--json"])
    assert done.exit_code == 3
    assert "no-cut" in [found["code"] for found in json.loads(done.stdout)["diagnostics"]]


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"stock": "bar:40x100"}, "block:XxYxZ"),
        ({"stock": "block:9x9x9", "stick_out": 5}, "lathe programs"),
        ({"stock": "block:9x9x9", "stock_face": math.nan}, "no position"),
        ({"thickness": 3}, "needs --stock"),
    ],
)
def test_options_that_do_not_fit_are_refused(tmp_path, given, cause):
    with pytest.raises(ChiploadError, match=cause):
        simulate(program(tmp_path, SLOT.format(z=-2)), **given)


@pytest.mark.parametrize(("top_z_mm", "tab"), [(-2, True), (-1, False)])
def test_a_low_hop_is_a_tab_and_a_high_one_is_uncut(tmp_path, top_z_mm, tab):
    hop = f"X10\nZ{top_z_mm}\nX20\nZ-3\nX43\n"
    moves = ROUND.format(r=3, x=43, y=23).replace("X43\n", hop)
    result = simulate(program(tmp_path, moves), stock="block:60x40x3", drawing=plate(tmp_path))
    assert (result.complete, len(result.uncut)) == (tab, not tab)


def test_a_guessed_block_lies_round_the_drawn_part(tmp_path):
    path = program(
        tmp_path, "G0 X75 Y80 Z5\nG1 Z-1 F300\nG0 Z5\n"
    )  # centred on this, it lacks X110
    result = simulate(path, stock="block:60x40x3", drawing=plate(tmp_path), origin="drawing")
    assert any("X60 Y60, which centres it on the part" in each for each in result.assumptions)
    assert not any("lacks" in each.message for each in result.diagnostics)
