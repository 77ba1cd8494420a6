"""Folders of small parts and programs, and what a batch left in its output folder."""

import csv
from pathlib import Path

# A post that misbehaves on the parts so named, as a drawing that defeats the planner would.
UNRULY_POST = """
import os, time
from cam.postprocessors.linuxcnc_lathe import LinuxCncLathe

class Unruly(LinuxCncLathe):
    def write(self, *arguments, title="", **keywords):
        print("a post may print", flush=True)
        hoard = []
        while title == "hungry" and len(hoard) < 100:
            hoard.append(b"x" * 10_000_000)
        if title in ("hangs", "hungry"):
            time.sleep(600)
        if title == "dies":
            os._exit(9)
        return super().write(*arguments, title=title, **keywords)
"""


def put(path, content):
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def pin(path, diameter_mm=12):
    return put(path, f"cylinder D{diameter_mm} L10\ncylinder D{diameter_mm + 4} L8\n")


def straight_cut(path, length_mm, feed_mm_min=60):
    return put(path, f"G21 G90 G94\nG0 X0 Y0 Z0\nG1 X{length_mm}. F{feed_mm_min}.\nM30\n")


def files_in(folder):
    """Every file's bytes, hidden ones too."""
    paths = (path for path in Path(folder).rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def summary_of(folder):
    with (Path(folder) / "summary.csv").open(encoding="utf-8-sig", newline="") as file:
        return {row["name"]: row for row in csv.DictReader(file)}
