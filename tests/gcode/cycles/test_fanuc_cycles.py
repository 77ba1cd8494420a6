"""Fanuc, Haas and Mach3 cycles against motion worked out by hand from their descriptions."""

import math
import random
from itertools import pairwise

import pytest
import shapely

from cam.diagnostics import ChiploadError
from cam.gcode.read import read_program
from cam.toolpath.model import Kind

LETTERS = {Kind.RAPID: "R", Kind.LINE: "F", Kind.ARC: "A", Kind.THREAD: "T"}
BLOCK_LINE = 3  # the first line of the blocks under test
STEP = "N1 G0 X30.\nG1 Z-10. F0.05\nN2 X40. Z-15."


def lathe(blocks, dialect="fanuc-lathe", start="X40. Z2."):
    return read_program(f"G21 G99 G97 S500 M3 F0.2\nG0 {start}\n{blocks}\nM30\n", dialect)


def mill(blocks, dialect="fanuc-mill"):
    return read_program(f"G21 G90 S500 M3 F100.\nG0 X0. Y0. Z10.\n{blocks}\nM30\n", dialect)


def moves(reading):
    assert reading.complete
    return [m for m in reading.toolpath if m.kind in LETTERS and m.line >= BLOCK_LINE]


def path(reading, x_scale=2):
    """Each move as its kind, X and Z: F30,-10."""
    return " ".join(
        f"{LETTERS[m.kind]}{round(m.end_mm[0] * x_scale, 3) + 0:g},{round(m.end_mm[2], 3) + 0:g}"
        for m in moves(reading)
    )


def codes(reading):
    return {diagnostic.code for diagnostic in reading.diagnostics}


def test_g71_cuts_levels_then_the_shifted_profile_and_resumes_after_q():
    reading = lathe(f"G71 U2. R0.5\nG71 P1 Q2 U1. W0.1 F0.3\n{STEP}\nX50.")
    assert path(reading) == (
        "R40,2.1 R36,2.1 F36,-12.4 R37,-11.9 R37,2.1 R32,2.1 F32,-10.4 R33,-9.9 R33,2.1 "
        "R31,2.1 F31,-9.9 F41,-14.9 R40,2 R50,2"
    )
    assert {(m.feed, m.line) for m in moves(reading) if m.kind == Kind.LINE} == {(0.3, 4)}


def test_one_line_form_counts_d_in_increments():
    two_lines = lathe(f"G71 U2. R0.5\nG71 P1 Q2 U1.\n{STEP}")
    assert path(lathe(f"G71 P1 Q2 U1. D2000\n{STEP}")) == path(two_lines)


def test_g72_faces():
    reading = lathe("G72 W3. R1.\nG72 P1 Q2\nN1 G0 Z-3.\nG1 X20.\nN2 Z2.")
    assert path(reading) == "R40,-1 F20,-1 R22,0 R40,0 R40,-3 F20,-3 F20,2 R40,2"


def test_boring_lifts_toward_the_axis():
    reading = lathe("G71 U3. R1.\nG71 P1 Q2\nN1 G0 X30.\nG1 Z-9.\nN2 X20.", start="X20. Z2.")
    assert path(reading) == "R26,2 F26,-9 R24,-8 R24,2 R30,2 F30,-9 F20,-9 R20,2"


def test_g70_obeys_the_profile_and_returns():
    reading = lathe(f"G71 U9. R1.\nG71 P1 Q2\n{STEP}\nG70 P1 Q2")
    assert path(reading).endswith("R40,2 R30,2 F30,-10 F40,-15 R40,2")
    assert moves(reading)[-2].feed == 0.05


def test_g70_takes_the_profile_last_roughed_when_numbers_repeat():
    one = f"G71 U9. R1.\nG71 P1 Q2\n{STEP}\nG70 P1 Q2\n"
    assert path(lathe(one + one.replace("X30.", "X34."))).count("F30,-10") == 2


def test_profile_with_a_variable_and_a_chamfer():
    reading = lathe("#1=30.\nG71 U9. R1.\nG71 P1 Q2\nN1 G0 X#1\nG1 Z-10. ,C1.\nN2 X40.")
    assert path(reading) == "R30,2 F30,-9 F32,-10 F40,-10 R40,2"


def test_haas_profile_may_end_with_a_rapid_back():
    body = "G71 P1 Q2 D2.\nN1 G0 G42 X30. Z2.\nG1 Z-10.\n"
    with_tail = lathe(body + "X40.\nN2 G40 G0 X42. Z2.", "haas-lathe")
    assert path(with_tail) == path(lathe(body + "N2 G40 X40.", "haas-lathe"))


def test_g73_closes_in_by_equal_steps():
    reading = lathe(f"G73 U2. W1. R3\nG73 P1 Q2 U0.4\n{STEP}")
    assert [p for p in path(reading).split() if p[0] == "F"][::2] == [
        "F34.4,-9",
        "F32.4,-9.5",
        "F30.4,-10",
    ]


@pytest.mark.parametrize("seed", range(25))
def test_type_two_clears_pockets_and_never_enters_the_part(seed):
    pick, corners = random.Random(seed), [(2.0, 12.0)]
    for _ in range(8):
        z, x = corners[-1][0] - pick.randint(3, 6), pick.randint(40, 190) / 10
        corners += [(z, corners[-1][1]), (z - pick.choice([0, 1, 3]), x)]
    corners.append((corners[-1][0] - 3, corners[-1][1]))
    blocks = "\n".join(f"G1 X{2 * x:.1f} Z{z:.1f}" for z, x in corners[1:])
    reading = lathe(f"G71 U1.5 R0.5\nG71 P1 Q2\nN1 G0 X24. Z2.\n{blocks}\nN2 U0.")
    rows = moves(reading)
    part = shapely.Polygon([*corners, (corners[-1][0], 0), (2, 0)])
    legs = list(pairwise([(2.0, 20.0), *((m.end_mm[2], m.end_mm[0]) for m in rows)]))
    assert not shapely.MultiLineString(legs).intersects(part.buffer(-1e-4))
    stock = shapely.box(corners[-1][0], 0, 2, 20).difference(part)
    for row, (start, end) in zip(rows, legs, strict=True):
        if row.kind == Kind.RAPID:
            assert not shapely.LineString([start, end]).intersects(stock.buffer(-1e-3))
        elif start[0] != end[0]:
            cut = shapely.Polygon([start, end, (end[0], 30), (start[0], 30)])
            assert stock.intersection(cut).area <= 1.5 * abs(start[0] - end[0]) + 1e-6
            stock = stock.difference(cut)
    assert stock.area < 1e-6


def test_g75_pecks_and_takes_a_shorter_last_step():
    reading = lathe("G75 R0.5\nG75 X34. Z-1. P2000 Q2000")
    plunges = [f"F36,{z} R37,{z} F34,{z} R40,{z}" for z in (2, 0, -1)]
    assert path(reading) == "{} R40,0 {} R40,-1 {} R40,2".format(*plunges)


def test_g74_drills():
    assert path(lathe("G74 R1.\nG74 Z-5. Q4000", start="X0. Z2.")) == "F0,-2 R0,-1 F0,-5 R0,2"


def test_g76_depths_flank_and_run_out():
    reading = lathe("G76 P021060 Q100 R0.05\nG76 X28. Z-20. P1000 Q400 F2.")
    cuts = [m for m in moves(reading) if m.kind == Kind.THREAD]
    depths = [0.4, 0.4 * 2**0.5, 0.4 * 3**0.5, 0.8, 0.9, 0.95, 1, 1]
    assert [15 - m.end_mm[0] for m in cuts[::2]] == pytest.approx(depths)
    assert {(m.end_mm[2], m.feed) for m in cuts[::2]} == {(-18, 2)}
    assert moves(reading)[0].end_mm[2] == pytest.approx(2 - 0.4 * math.tan(math.radians(30)))


def test_haas_g76_at_equal_depth_on_a_taper():
    reading = lathe("M24\nG76 X28. Z-18. I-1. K1. D0.5 P3 F2.", "haas-lathe")
    assert path(reading) == "R27,2 T29,-18 R40,-18 R40,2 R26,2 T28,-18 R40,-18 R40,2"
    assert moves(reading)[1].feed == pytest.approx(2 * math.hypot(20, 1) / 20)


@pytest.mark.parametrize(
    ("blocks", "expected"),
    [
        ("G90 X36. Z-9. R-1.\nU-6.", "R34,2 F36,-9 F40,-9 R40,2 R32,2 F34,-9 F40,-9 R40,2"),
        ("G94 X10. Z0.\nZ-1.", "R40,0 F10,0 F10,2 R40,2 R40,-1 F10,-1 F10,2 R40,2"),
        ("G92 X36. Z-9. F1.5\nX35.", "R36,2 T36,-9 R40,-9 R40,2 R35,2 T35,-9 R40,-9 R40,2"),
        ("G90 G95\nG77 X36. Z-9.", "R36,2 F36,-9 F40,-9 R40,2"),
        ("G83 Z-5. R-1. Q4000", "R40,1 F40,-3 R40,1 R40,-2.5 F40,-5 R40,2"),
        ("G87 X20. R-2.", "R36,2 F20,2 R40,2"),
    ],
)
def test_modal_lathe_cycles(blocks, expected):
    assert path(lathe(blocks)) == expected


@pytest.mark.parametrize(
    ("dialect", "blocks", "expected"),
    [
        ("fanuc", "G99 G81 X1. Z-5. R2.\nG98 X2.", "R1,10 R1,2 F1,-5 R1,2 R2,2 F2,-5 R2,10"),
        ("fanuc", "G91 G99 G81 X3. Z-7. R-8. K2", "R3,10 R3,2 F3,-5 R3,2 R6,2 F6,-5 R6,2"),
        ("fanuc", "G81 Z-5. R2. K0\nG91 X4.", "R4,10 R4,2 F4,-5 R4,10"),
        ("fanuc", "G73 Z-5. R2. Q4.", "R0,2 F0,-2 R0,-1.5 F0,-5 R0,10"),
        ("fanuc", "G85 Z-5. R2.", "R0,2 F0,-5 F0,2 R0,10"),
        ("fanuc", "G76 Z-5. R2. Q0.2", "R0,2 F0,-5 R0.2,-5 R0.2,10 R0,10"),
        ("fanuc", "G87 Z-5. R-9. Q1.", "R1,10 R1,-9 R0,-9 F0,-5 R1,-5 R1,10 R0,10"),
        ("haas", "G73 Z-9. R0. I4. J2. K3.", "R0,0 F0,-4 R0,-2.73 F0,-7 R0,-5.73 F0,-9 R0,10"),
        ("haas", "G13 I4. D0 Z-1.", "F0,-1 A4,-1 A4,-1 A0,-1"),
        ("mach3", "G12 I4.", "F4,10 A4,10 F0,10"),
    ],
)
def test_mill_cycles(dialect, blocks, expected):
    assert path(mill(blocks, f"{dialect}-mill"), x_scale=1) == expected


def test_rigid_tapping_is_locked_to_the_spindle_and_dwells_in_milliseconds():
    reading = mill("M5\nM29 S400\nG84 Z-5. R2. P500 F600.")
    taps = [(m.feed, m.spindle) for m in moves(reading) if m.kind == Kind.THREAD]
    assert taps == [(1.5, 1), (1.5, -1)]
    assert reading.toolpath.dwell_s.sum() == 0.5


def test_peck_tapping_backs_out_to_r_after_each_q():
    taps = [m for m in moves(mill("M29 S400\nG84 Z-5. R2. Q3. F600.")) if m.kind == Kind.THREAD]
    assert [m.end_mm[2] for m in taps] == [-1, 2, -4, 2, -5, 2]
    assert [m.spindle for m in taps] == [1, -1] * 3


def test_roughing_says_that_it_leaves_compensation_out():
    cycle = f"G71 U2. R1.\nG71 P1 Q2\n{STEP}"
    assert "cycle-compensation" in codes(lathe(f"G42 G0 Z1.\n{cycle}"))
    assert "cycle-compensation" not in codes(lathe(cycle))


def test_an_allowance_of_the_wrong_sign_is_named():
    assert "cycle-allowance" in codes(lathe(f"G71 U2. R1.\nG71 P1 Q2 U-1.\n{STEP}"))


@pytest.mark.parametrize(
    ("blocks", "code", "line"),
    [
        (f"G71 P1 Q3 D2.\n{STEP}", "missing-label", 3),
        (f"G71 P1 Q2\n{STEP}", "missing-word", 3),
        (f"G71 P1 Q2 D0.\n{STEP}", "bad-value", 3),
        (f"G71 P1 Q2 D0.0001\n{STEP}", "cycle-limit", 3),
        ("G71 P1 Q2 D2.\nN1 G0 X30.\nG1 Z-9.\nX34. Z-5.\nN2 Z-20.", "cycle-profile", 3),
        ("G71 P1 Q2 D2.\nN1 G0 X30.\nG71 P1 Q2 D2.\nN2 G1 Z-20.", "cycle-profile", 5),
        ("N1 G0 X30.\nN2 G70 P1 Q2", "cycle-profile", 4),
        ("G75 X0. Z-500. P1 Q1", "cycle-limit", 3),
        ("G76 X28. Z-20. P1000 Q0 F2.", "bad-value", 3),
        ("G83 R-1.", "missing-word", 3),
    ],
)
def test_faults(blocks, code, line):
    with pytest.raises(ChiploadError) as caught:
        lathe(blocks)
    assert (caught.value.diagnostic.code, caught.value.diagnostic.line) == (code, line)


@pytest.mark.parametrize(
    "name",
    [
        "fanuc-lathe/shop-cycles-g71-g72-g75.nc",
        "fanuc-lathe/fusion-g32-g76-taper.nc",
        "haas-lathe/weld-pin.nc",
        "haas-lathe/hp2-arcs.nc",
        "haas-lathe/thumbscrew.nc",
        "haas-lathe/tailstock-shaft.nc",
    ],
)
def test_shop_programs_run_whole(shared, name):
    reading = read_program(shared / "corpus/gcode" / name, name.partition("/")[0])
    assert reading.complete
    assert not [code for code in codes(reading) if code.startswith("cycle")]
