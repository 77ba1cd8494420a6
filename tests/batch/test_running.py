"""Batches through real worker processes."""

import json
import shutil
from pathlib import Path

import pytest

import cam
from support.batches import UNRULY_POST, files_in, pin, put, straight_cut, summary_of
from support.command import chipload

pytestmark = pytest.mark.usefixtures("here")


def test_a_batch_gives_what_single_conversions_give():
    pin("in/a.profile"), put("in/bad.dxf", ""), pin("in/z.profile", 20)
    put("cam/__init__.py", "raise SystemExit('a shop folder called cam is not the package')")
    done = chipload("convert", "in", "-o", "out", "--json", "--jobs", 2)
    lines, made = done.stdout.splitlines(), files_in("out")
    assert done.exit_code == 1
    assert [row["status"] for row in summary_of("out").values()] == ["done", "failed", "done"]
    shutil.rmtree("out")
    alone = [
        chipload("convert", each, "-o", "out", "--json") for each in sorted(Path("in").iterdir())
    ]
    assert list(map(json.loads, lines)) == [json.loads(each.stdout) for each in alone]
    assert files_in("out").items() <= made.items()


def test_a_job_list_gives_a_program_for_each_row_and_totals_by_quantity():
    pin("=pin.profile")
    put("jobs.csv", "drawing,material,quantity\n=pin.profile,304,10\n=pin.profile,6061,5\n")
    done = chipload("convert", "jobs.csv", "-o", "out", "--jobs", 1, "--report")
    assert done.exit_code == 0
    assert "15 parts" in done.stdout
    rows = summary_of("out")
    for name, material, quantity in (("=pin-304", "304", 10), ("=pin-6061", "6061", 5)):
        alone, row = cam.convert("=pin.profile", "alone.ngc", material=material), rows[f"'{name}"]
        assert Path(f"out/{name}.ngc").read_bytes() == Path("alone.ngc").read_bytes()
        assert float(row["total_cost"]) == pytest.approx(quantity * alone.cost, abs=1e-3)
        assert float(row["total_time_s"]) == pytest.approx(
            quantity * alone.time_per_part_s, abs=0.01
        )
        assert Path(f"out/{name}.html").is_file()
    assert "pin-304.html" in Path("out/index.html").read_text(encoding="utf-8")


def test_programs_are_timed_and_nothing_is_written_unasked():
    straight_cut("in/long.nc", 120), straight_cut("in/short.tap", 30)
    batch = cam.simulate_batch("in", dialect="linuxcnc-mill", machine="haas-vf2", jobs=1)
    long, short = (row.cycle_time_s for row in batch.rows)
    assert long - short == pytest.approx(90, abs=0.01)  # 90 mm more, at 1 mm/s
    assert sorted(files_in(".")) == ["in/long.nc", "in/short.tap"]


def test_files_that_hang_hoard_memory_or_die_stop_no_other():
    for name in ("a", "dies", "hangs", "hungry", "z"):
        pin(f"in/{name}.profile")
    post = put("unruly.py", UNRULY_POST)
    order = []
    batch = cam.convert_batch(
        "in",
        "out",
        post=post,
        jobs=2,
        timeout=8,
        memory=500,
        on_result=lambda r, _: order.append(r),
    )
    errors = [[d.code for d in row.diagnostics if d.severity == "error"] for row in batch.rows]
    assert errors == [[], ["crashed"], ["timeout"], ["out-of-memory"], []]
    assert tuple(order) == batch.rows
    assert sorted(name for name in files_in("out") if "/" not in name) == [
        "a.ngc",
        "summary.csv",
        "z.ngc",
    ]


def test_a_rerun_does_only_what_is_missing_or_changed():
    for name in ("changed", "deleted", "edited", "kept", "spoilt"):
        pin(f"in/{name}.profile")
    cam.convert_batch("in", "out", jobs=1)
    first = files_in("out")
    assert all(row.reused for row in cam.convert_batch("in", "out").rows)
    assert files_in("out") == first
    pin("in/changed.profile", 14), pin("in/new.profile"), put("in/spoilt.profile", "cylinder")
    Path("out/deleted.ngc").unlink(), put("out/edited.ngc", "M30")
    rows = {row.name: row for row in cam.convert_batch("in", "out", jobs=1).rows}
    assert [name for name, row in rows.items() if row.reused] == ["kept"]
    now = files_in("out")
    assert [n for n in first if n.endswith(".ngc") and first[n] != now[n]] == ["changed.ngc"]
    assert "spoilt.ngc" in rows["spoilt"].diagnostics[-1].message


def test_a_changed_subprogram_shop_file_or_flag_is_noticed():
    put("in/main.nc", "O1\nG21 G90 G0 X0 Y0 Z0\nM98 P2000\nM30\n")
    assert chipload("init", "--costs", "job-shop").exit_code == 0
    options = {"dialect": "fanuc-mill", "costs": "costs.toml"}

    def row(**changes):
        return cam.simulate_batch("in/main.nc", "out", **options | changes).rows[0]

    assert row().status != "done"
    put("in/o2000.NC", "O2000\nG1 X60. F60.\nM99\n")
    first = row()
    assert (first.status, first.reused, row().reused) == ("done", False, True)
    put("in/o2000.NC", "O2000\nG1 X90. F60.\nM99\n")
    assert row().cycle_time_s - first.cycle_time_s == pytest.approx(30, abs=0.01)
    put("costs.toml", Path("costs.toml").read_bytes() + b"\n")
    assert not row().reused
    assert not row(block_skip=True).reused
    assert not row(block_skip=True, force=True).reused


def test_files_of_others_are_never_overwritten():
    straight_cut("index.nc", 10), straight_cut("cut.nc", 10)
    kept = {"summary.csv": b"orders", "index.html": b"<p>ours", "cut.csv": b"G0 X0\n"}
    for name, content in kept.items():
        put(name, content)
    for _ in range(2):
        batch = cam.simulate_batch(["*.nc", Path("cut.csv").absolute()], report=True, jobs=1)
        assert (batch.summary, batch.index) == ("summary-2.csv", "index-2.html")
    assert kept.items() <= files_in(".").items()


@pytest.mark.parametrize(
    "flags", [("-o", "one.ngc"), ("-o", "-"), ("--jobs", "0"), ("--timeout", "0")]
)
def test_bad_flags_are_refused_before_any_work(flags):
    pin("in/a.profile")
    done = chipload("convert", "in", *flags)
    assert done.exit_code in (1, 2)
    assert flags[0] in done.stderr
    assert list(files_in(".")) == ["in/a.profile"]


def test_a_wrong_flag_is_not_told_for_every_input_and_a_wrong_cell_names_its_row():
    for number in range(9):
        pin(f"in/{number}.profile")
    put("jobs.csv", "drawing,material\nin/0.profile,bras\n")
    lines = chipload("convert", "in", "jobs.csv", "--material", "stell", "--jobs", 1).stderr
    assert lines.count("'stell'") == 4 and "6 more inputs" in lines
    assert "line 2 of jobs.csv" in lines
