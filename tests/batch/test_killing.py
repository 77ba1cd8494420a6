"""A batch that is killed, and run again."""

import random
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil

import cam
from support.batches import UNRULY_POST, files_in, pin, put

CONVERT = (sys.executable, "-m", "cam", "convert", "in", "-o", "out", "--jobs", "2")
PATIENCE_S = 120


def until(condition):
    deadline_s = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline_s
        time.sleep(0.005)


def is_over(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def programs_made():
    return len(list(Path("out").glob("*.ngc")))


def test_a_killed_batch_leaves_whole_programs_and_its_rerun_equals_an_unbroken_run(here):
    for number in range(24):
        pin(f"in/p{number}.profile", 10 + number)
    cam.convert_batch("in", "unbroken")
    unbroken, chance = files_in("unbroken"), random.Random(1)
    for _ in range(3):
        enough = min(programs_made() + chance.randint(1, 4), 24)
        batch = psutil.Popen(CONVERT, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        until(lambda n=enough, batch=batch: programs_made() >= n or is_over(batch))
        time.sleep(chance.uniform(0, 0.05))
        assert programs_made() >= enough
        family = [batch, *batch.children(recursive=True)]
        for process in family:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        until(lambda family=family: all(map(is_over, family)))
        batch.wait()
        seen = {name: data for name, data in files_in("out").items() if "/" not in name}
        assert seen.items() <= unbroken.items()
    rows = cam.convert_batch("in", "out").rows
    assert any(row.reused for row in rows)
    assert files_in("out") == unbroken


def test_a_worker_that_hangs_does_not_outlive_its_batch(here):
    pin("in/hangs.profile")
    command = (*CONVERT, "--post", put("unruly.py", UNRULY_POST))
    with psutil.Popen(command, stderr=subprocess.PIPE, text=True) as batch:
        assert "a post may print" in batch.stderr.readline()
        workers = batch.children(recursive=True)
        batch.kill()
    assert workers
    until(lambda: all(map(is_over, workers)))
