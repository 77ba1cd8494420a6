"""What `simulate --stock` adds to a simulation. Field names are the keys of the JSON output."""

from dataclasses import dataclass
from typing import Literal

from cam.report.results import MilledUncut, Simulation, Uncut

UNCUT_LISTED = 10  # places that get a message each
ToolOrigin = Literal["tools", "comment", "guess"]


@dataclass(frozen=True, kw_only=True)
class CheckedTool:
    number: int
    kind: str
    name: str
    origin: ToolOrigin


@dataclass(frozen=True, kw_only=True)
class CheckedSimulation(Simulation):
    verified: bool  # every block was simulated, with no collision and no gouge
    max_gouge_mm: float | None  # None without a drawing
    uncut: tuple[Uncut | MilledUncut, ...]
    in_metal_s: float
    in_metal_share: float  # of the cycle time
    removed_mm3: float
    removed_kg: float | None  # with a material
    tools: tuple[CheckedTool, ...]
    assumptions: tuple[str, ...]
