"""Cuts with their limits, posed once however many times and ways they are then solved."""

from collections.abc import Sequence
from typing import NamedTuple

from cam.cutting.cut import Cut, Setup
from cam.cutting.depths import spindle_settings
from cam.cutting.feasible import feasible_region
from cam.cutting.limits import all_limits
from cam.cutting.process import Process
from cam.cutting.solver import Planes, Region


class Problem(NamedTuple):
    process: Process
    wished: Planes  # before any wish gave way
    region: Region


class Problems:
    """It forgets nothing, so keep one no longer than the program that it serves."""

    def __init__(self) -> None:
        self._posed: dict[tuple[Cut, ...], list[tuple[Setup, list[Problem]]]] = {}

    def of(self, cuts: Sequence[Cut], setup: Setup) -> list[Problem]:
        """One for each gear and rpm step that is open."""
        posed = self._posed.setdefault(tuple(cuts), [])
        for earlier, problems in posed:
            if earlier == setup:
                return problems
        problems = [_problem(Process(cuts, *each)) for each in spindle_settings(setup)]
        posed.append((setup, problems))
        return problems


def _problem(process: Process) -> Problem:
    limits = tuple(all_limits(process))
    region = feasible_region(process, limits)
    wished = region if region.limits is limits else Planes(limits, len(process.cuts))
    return Problem(process, wished, region)
