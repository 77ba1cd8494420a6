"""What a batch returns: a row for each input."""

from dataclasses import dataclass
from typing import Literal

from cam.diagnostics import Diagnostic

Status = Literal["done", "incomplete", "failed"]


@dataclass(frozen=True, kw_only=True)
class BatchRow:
    """A figure is None, and a text empty, where the input failed or the job has none."""

    input: str
    name: str  # which its files start with; no other row has it
    status: Status
    diagnostics: tuple[Diagnostic, ...]
    quantity: int = 1
    process: str = ""
    machine: str = ""
    material: str = ""
    control: str = ""  # the post or the dialect
    cycle_time_s: float | None = None
    time_per_part_s: float | None = None  # with edge changes, where they are known
    cost: float | None = None  # of one part
    programs: tuple[str, ...] = ()  # written
    report: str | None = None
    reused: bool = False  # an earlier run had made it, and nothing has changed


@dataclass(frozen=True, kw_only=True)
class Batch:
    job: Literal["convert", "simulate"]
    rows: tuple[BatchRow, ...]  # in the order of the inputs
    summary: str | None = None  # the CSV file
    index: str | None = None  # the HTML page
