"""What `optimize` assumes of a shop that nobody described in full."""

import math

import pytest

import cam

SLOT = "G17 G21 G90\nT1 M6 (6MM END MILL)\nS6000 M3\nG0 X-20 Y15 Z5\nZ-2\nG1 X70 F300\nG0 Z5\nM30\n"
DRILL = "G21 G18 G7\nT2 M6 (T2 16 MM DRILL)\nG95 G97 S{} M3\nG0 X0 Z2\nG1 Z-30 F0.15\nG0 Z2\nM2\n"


def test_a_log_works_with_a_machine_that_only_tells_its_motion(here):
    (here / "a.nc").write_text(SLOT)
    listing = "$11=0.01\n$30=12000\n" + "".join(f"$11{n}=3000\n$12{n}=300\n" for n in range(3))
    (here / "grbl.txt").write_text(listing)
    job = {"machine": "grbl.txt", "dialect": "grbl", "stock": "block:50x30x10", "feeds_only": True}
    force_n = cam.optimize("a.nc", **job).before.peak_force_n
    rows = "".join(
        f"{line},{1.5 * force_n * (line == 6)}\n" for line in (5, 6, 7) for _ in range(20)
    )
    (here / "log.csv").write_text(f"line,force (N)\n{rows}")
    assert cam.optimize("a.nc", log="log.csv", **job).log["force_factor"] == pytest.approx(
        1.5, rel=0.05
    )


@pytest.mark.parametrize("speed_m_min", [20, 120])
def test_a_guessed_drill_is_of_a_grade_that_stands_its_speed(here, speed_m_min):
    (here / "a.ngc").write_text(DRILL.format(round(1000 * speed_m_min / (math.pi * 16))))
    assert cam.optimize("a.ngc", stock="bar:40x60").before.parts_per_edge[2] > 1
