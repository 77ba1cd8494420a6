"""Programs written against a release keep working, and its files keep opening.

Never edit promises/v1, nor take a word out of promises/listing.txt: users rely on them.
"""

import inspect
import json
import re
import shutil
import tomllib
from pathlib import Path

import pytest

import cam
import cam.post
from cam.shop import load
from cam.shop.job import load_job
from cam.shop.machine_source import read_machine
from cam.toolpath import json_file
from cam.toolpath.model import FeedMode, Kind, PathMode, Plane
from cam.workflows.saved_job import job_from_json, job_to_json
from promises import listing

V1 = Path(__file__).parent / "promises/v1"
TOML_FILES = {
    "costs.toml": load.load_costs,
    "job.toml": load_job,
    "lathe.toml": load.load_machine,
    "material.toml": load.load_material,
    "method.toml": load.load_method,
    "mill.toml": load.load_mill,
    "timing.toml": lambda path: read_machine(path)[0],
    "tools.toml": load.load_turret,
}
SAVED_STAGES = ["plate.toolpath.json", "stud.toolpath.json"]
OPENERS = TOML_FILES | dict.fromkeys(SAVED_STAGES, cam.resume)
OPENERS |= {"post.toml": cam.post.find_post, "stud.profile": cam.inspect}
OPENERS |= {"toolpath.json": cam.simulate}


def test_nothing_that_was_promised_is_gone():
    assert sorted(listing.promised() - listing.offered()) == []


def test_the_public_names_are_listed_and_take_little_by_position():
    assert dir(cam) == sorted(cam.__all__)
    for module in (cam, cam.post):
        for value in filter(inspect.isfunction, (getattr(module, n) for n in module.__all__)):
            parameters = inspect.signature(value).parameters.values()
            _, *others = [p.name for p in parameters if p.kind < p.KEYWORD_ONLY] or [""]
            assert others in ([], ["output"], ["picture"]), value


def lost(stated, held, place=""):
    """The places where `held` lacks what is stated. It may have more keys."""
    if isinstance(stated, dict) and isinstance(held, dict):
        return [p for key in stated for p in lost(stated[key], held.get(key), f"{place}/{key}")]
    if isinstance(stated, list) and isinstance(held, list) and len(stated) == len(held):
        return lost(dict(enumerate(stated)), dict(enumerate(held)), place)
    return [] if stated == held else [f"{place}: {stated!r} became {held!r}"]


def test_every_stored_file_is_opened():
    assert {path.name for path in V1.iterdir()} == set(OPENERS)


@pytest.mark.parametrize("name", TOML_FILES)
def test_a_shop_file_opens_with_what_it_states(name):
    stated = tomllib.loads((V1 / name).read_text("utf-8"))
    if stated.get("tools") == "tools.toml":  # counts from the file's folder
        stated["tools"] = str(V1 / "tools.toml")
    assert lost(stated, TOML_FILES[name](V1 / name).model_dump(mode="json")) == []


def test_a_post_file_opens_with_what_it_states():
    stated = tomllib.loads((V1 / "post.toml").read_text("utf-8"))
    post = cam.post.find_post(V1 / "post.toml")
    assert (post.name, post.description, post.dialect) == ("our-post", "Our mill", "fanuc-mill")
    assert lost(stated["options"], post.options.model_dump(mode="json")) == []
    assert (
        json.loads(json.dumps({k: getattr(post, k) for k in stated["declare"]}))
        == stated["declare"]
    )


def test_a_profile_opens_with_what_it_states():
    seen = cam.inspect(V1 / "stud.profile")
    # The chamfer comes out of the thread's 8 mm; 14 -0.01/-0.05 is cut at its middle.
    assert (seen.part.length_mm, seen.part.max_diameter_mm) == pytest.approx((8 + 3 + 4, 13.97))
    assert {"chamfer", "thread", "thread_relief"} <= {feature.kind for feature in seen.features}


def test_a_toolpath_opens_with_what_it_states():
    text = (V1 / "toolpath.json").read_text("utf-8")
    saved, rows = json_file.loads(text), json.loads(text)["rows"]
    assert (saved.title, saved.notes) == ("Every kind of row", ("A note",))
    assert (saved.tools, saved.toolpath.operations) == ({2: "6 mm end mill"}, ("slot",))
    named = {"kind": Kind, "plane": Plane, "feed_mode": FeedMode, "path_mode": PathMode}
    for row, move in zip(rows, saved.toolpath, strict=True):
        stated = {k: named[k][v.upper()] if k in named else v for k, v in row.items()}
        assert lost(stated, json.loads(json.dumps(move._asdict()))) == []


@pytest.mark.parametrize("name", SAVED_STAGES)
def test_a_saved_stage_keeps_its_part_and_is_still_verified(name, tmp_path):
    stated = json.loads((V1 / name).read_bytes())["job"]
    assert lost(stated, job_to_json(job_from_json(stated))) == []
    resumed = cam.resume(V1 / name, tmp_path)
    assert resumed.verified and resumed.complete


@pytest.mark.parametrize("name", OPENERS)
def test_a_newer_version_is_refused_as_such(name, here):
    shutil.copy(V1 / "tools.toml", here)
    text, count = re.subn(r'(?m)^("?version"?[ =:]+)1', r"\g<1>2", (V1 / name).read_text("utf-8"))
    assert count == 1
    (here / name).write_text(text, "utf-8")
    with pytest.raises(cam.ChiploadError, match=r"version.*\. (Upgrade|Update)"):
        OPENERS[name](here / name)
