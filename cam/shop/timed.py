"""A machine as the timer needs it, from whatever the user has."""

import tomllib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from cam.diagnostics import Diagnostic
from cam.shop.link import Link
from cam.shop.machine_source import DEFAULT_MACHINE, read_machine
from cam.shop.motion import Motion
from cam.shop.writing import toml_text

DEFAULT_MILL = "generic-vmc"
_MILLS = {"grbl": "grbl-router", "linuxcnc-mill": "generic-mill", "mach3-mill": "bench-mill"}


@dataclass(frozen=True)
class TimedMachine:
    name: str
    process: Literal["turn", "mill"]
    motion: Motion
    max_rpm: float
    diagnostics: tuple[Diagnostic, ...] = ()
    defaulted: bool = False
    toml: str = field(default="", repr=False, compare=False)  # the file, if it came from one
    link: Link | None = None


def load_timed_machine(source: str | Path | None, dialect: str) -> TimedMachine:
    """A preset, a machine file, a LinuxCNC INI or a Grbl listing; None suits the dialect."""
    turning = dialect.endswith("-lathe")
    default = DEFAULT_MACHINE if turning else _MILLS.get(dialect, DEFAULT_MILL)
    file, toml, notes = read_machine(default if source is None else source)
    motion = file.motion
    if source is None and turning and dialect != "linuxcnc-lathe":
        motion = motion.model_copy(update={"planner": "industrial"})
    if dialect and turning != (file.process == "turn"):
        message = (
            f"The program is read as {dialect}, but {file.name} is a "
            f"{'mill' if turning else 'lathe'}. Check the machine and the dialect."
        )
        notes = (*notes, Diagnostic("warning", "machine-process", message))
    max_rpm = file.spindle.max_rpm
    return TimedMachine(
        file.name, file.process, motion, max_rpm, notes, source is None, toml, file.link
    )


def machine_text(machine: TimedMachine) -> str:
    """A machine file that loads back as this machine. The rest of a source file is kept."""
    keys = tomllib.loads(machine.toml) or {"version": 1}
    figures = machine.motion.model_dump(mode="json", exclude_none=True)
    changed = machine.motion.model_dump(mode="json", exclude_defaults=True)
    stated = keys.get("motion", {}).keys() | changed.keys()
    keys |= {
        "name": machine.name,
        "process": machine.process,
        "spindle": keys.get("spindle", {}) | {"max_rpm": machine.max_rpm},
        "motion": {key: value for key, value in figures.items() if key in stated},
    }
    return toml_text(keys, machine.toml)
