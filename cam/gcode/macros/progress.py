"""Telling a long loop from a runaway, in any language, by watching its comparisons.

The run is judged each time its work in loops has doubled. It is making progress if, since the
last look,

- a comparison has kept its outcome while its two sides drew together fast enough to meet, or
- a comparison has changed its outcome, but only a few times (an inner loop's does so often), or
- a subprogram has returned to a caller that did not loop.

A runaway with a wrong sign, a missed equality or a forgotten counter shows none of these.
"""

import math
from collections.abc import Hashable
from dataclasses import dataclass

from cam.gcode.program import Counter

FIRST_LOOK = 15_000  # blocks run in loops; the second look is the first that can refuse
_FEW_CHANGES = 4


@dataclass(slots=True)
class _Comparison:
    holds: bool
    gap: float  # between its sides, when it was last made
    gap_at_look: float
    changes: int = 1  # of outcome since the last look; being new counts as one


class Progress:
    """One for each run, kept with its variables."""

    def __init__(self) -> None:
        self.counter: Counter | None = None  # nothing is watched before the first jump back
        self._comparisons: dict[tuple[Hashable, int], _Comparison] = {}
        self._looked_at = 0
        self._least_loop_depth = math.inf

    def compared(self, site: Hashable, gap: float, holds: bool) -> None:
        """`site` tells apart the comparisons of one block."""
        if self.counter is None:
            return
        known = self._comparisons.get((site, self.counter.index))
        if known is None:
            self._comparisons[site, self.counter.index] = _Comparison(holds, gap, gap)
        else:
            known.changes += known.holds != holds
            known.holds, known.gap = holds, gap

    def looped(self, counter: Counter) -> None:
        self.counter = counter
        self._least_loop_depth = min(self._least_loop_depth, len(counter.frames))

    def is_due(self, work: int) -> bool:
        return work >= max(FIRST_LOOK, 2 * self._looked_at)

    def look(self, work: int, work_limit: int, least_depth: int) -> bool:
        """Whether there was progress. `least_depth` is that of the calls since the last look."""
        spans_left = work_limit / (work - self._looked_at)
        found = not self._looked_at or least_depth < self._least_loop_depth
        for each in self._comparisons.values():
            closed = abs(each.gap_at_look) - abs(each.gap)
            arrives = closed > 0 and abs(each.gap) < closed * spans_left
            found = found or (each.changes <= _FEW_CHANGES if each.changes else arrives)
            each.gap_at_look, each.changes = each.gap, 0
        self._looked_at, self._least_loop_depth = work, math.inf
        return found
