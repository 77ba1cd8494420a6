"""The published schemas, judged by an independent validator; and the API page's examples."""

import json
import shutil
import tomllib
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator
from typer.testing import CliRunner

from cam.cli import app
from cam.workflows.presets import write_post
from cam.workflows.schemas import schema_names, schema_text

ROOT = Path(__file__).parents[2]


def validator(name):
    return Draft202012Validator(json.loads(schema_text(name)))


def test_the_published_schemas_are_current():
    published = {p.name: json.loads(p.read_bytes()) for p in (ROOT / "schemas").glob("*.json")}
    current = {f"{name}.schema.json": json.loads(schema_text(name)) for name in schema_names()}
    assert published == current, "Run: python -m cam.workflows.schemas schemas"


@pytest.mark.parametrize(
    "command",
    [
        "inspect pin.profile",
        "inspect missing.dxf",
        "convert pin.profile",
        "simulate a.nc --trace",
        "cut turn --diameter 40 --depth 2",
        "check-post grbl",
        "list posts",
        "list options",
    ],
)
def test_real_output_validates(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(ROOT / "samples/pin.profile", tmp_path)
    Path("a.nc").write_text("G21 G90\nG1 X10. Y5. F100.\nM30\n", "ascii")
    result = CliRunner().invoke(app, [*command.split(), "--json"])
    assert result.exit_code == ("missing" in command)
    check = validator(command.split()[0])
    for found in map(json.loads, result.stdout.strip().split("\n")):
        check.validate(found)
        assert not check.is_valid(dict(list(found.items())[1:]))


def test_every_preset_and_the_post_file_validate(tmp_path):
    checks = [validator(name) for name in schema_names() if name.endswith("-file")]
    for path in [*(ROOT / "cam/shop/presets").rglob("*.toml"), *write_post(tmp_path, "toml")]:
        keys = tomllib.loads(path.read_text("utf-8"))
        assert any(check.is_valid(keys) for check in checks), path
        assert not any(check.is_valid(keys | {"misspelt": 1}) for check in checks)
