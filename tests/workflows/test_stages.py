import json
from pathlib import Path

import pytest

import cam
from support.command import chipload, chipload_json


@pytest.mark.parametrize("name", ["bushing", "mounting_plate"])
def test_a_saved_toolpath_goes_on_to_the_same_programs(name, samples, here):
    direct = cam.convert(samples / f"{name}.dxf", "direct")
    _, stopped = chipload_json("convert", samples / f"{name}.dxf", "--stop-after", "toolpath")
    assert not list(here.glob("*.ngc"))
    for saved, program in zip(stopped["saved"], direct.programs, strict=True):
        status, resumed = chipload_json("convert", saved)
        assert (status, resumed["verified"]) == (0, True)
        assert (here / resumed["programs"][0]).read_bytes() == (here / program).read_bytes()


def test_a_toolpath_that_does_not_fit_its_saved_stock_is_refused(samples, here):
    (path,) = cam.save_stage(samples / "shaft.dxf", stage="toolpath").saved
    keys = json.loads((here / path).read_text(encoding="utf-8"))
    keys["job"]["jaws_z_mm"] += 20
    (here / path).write_text(json.dumps(keys), encoding="utf-8")
    with pytest.raises(cam.ChiploadError, match="jaws"):
        cam.resume(path, post="fanuc-lathe")


@pytest.mark.parametrize(("stage", "key"), [("features", "features"), ("operations", "cuts")])
def test_earlier_stages_are_saved_as_json(stage, key, samples, here):
    assert chipload("convert", samples / "shaft.dxf", "--stop-after", stage).exit_code == 0
    assert json.loads((here / f"shaft.{stage}.json").read_text(encoding="utf-8"))[key]


def test_a_program_can_go_to_standard_output(samples, here):
    done = chipload("convert", samples / "shaft.dxf", "-o", "-")
    assert (done.exit_code, done.stdout[:2], list(here.iterdir())) == (0, "%\n", [])


def test_a_job_file_cannot_have_code_loaded(samples, here):
    (here / "evil.py").write_text("open('ran', 'w')", encoding="utf-8")
    (here / "job.toml").write_text('version = 1\npost = "evil.py"\n', encoding="utf-8")
    assert chipload("convert", samples / "shaft.dxf", "--job", "job.toml").exit_code == 1
    assert not (here / "ran").exists()


def test_an_option_that_comes_too_late_for_a_saved_toolpath_is_refused(here):
    saved = Path(__file__).parents[1] / "promises/v1/stud.toolpath.json"
    done = chipload("convert", saved, "-o", "a.nc", "--material", "304")
    assert (done.exit_code, "--material" in done.stderr, list(here.iterdir())) == (1, True, [])
    assert chipload("convert", saved, "-o", "a.nc", "--post", "haas-lathe").exit_code == 0
