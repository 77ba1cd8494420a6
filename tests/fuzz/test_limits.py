"""Oversized and runaway input is refused within a cap on memory and processor time."""

import json
import subprocess
import sys
from pathlib import Path


def test_every_hostile_size_is_refused_under_the_caps(tmp_path):
    script = Path(__file__).with_name("oversized.py")
    done = subprocess.run([sys.executable, script, tmp_path], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    rows = [json.loads(line) for line in done.stdout.splitlines()]
    assert len(rows) > 30
    assert {name: found for name, found, _ in rows} == {name: wanted for name, _, wanted in rows}
