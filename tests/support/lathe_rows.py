"""Lathe toolpaths for posts to write, and names that try to become code."""

import cmath
import math
import random

import shapely

from cam.geometry.segments import Arc
from cam.toolpath.model import FeedMode, Kind, Move, Plane, Toolpath

HOME = (60.0, 0.0, 80.0)

NAMES = [
    *("a) G0 X0 (b", "50% ; M30", "one\nG0 X0\r%", "Ø20 × 45° Wälzlager 轴", "（x）", "", "#1 [2]"),
    *("MSG, hi", " debug,#1", "(PRINT,x)", "LOGOPEN,f", "PROBEOPEN f", "abort,x", "py,1/0"),
    "x" * 68 + " ABORT, on the second line " + "y" * 300,
]


class Builder:
    """Rows that carry their state along. Points are z + ix."""

    def __init__(self):
        self.moves = [Move(Kind.HOME, HOME, plane=Plane.ZX, feed_mode=FeedMode.PER_REV)]
        self.add(Kind.TOOL, tool=1, operation=0)
        self.add(Kind.SPINDLE, spindle=1, rpm=2500.7, speed_m_min=180.0)
        self.add(Kind.COOLANT, coolant=1)
        self.add(Kind.RAPID, 2 + 10j, feed=0.25)

    def add(self, kind, end=None, centre=0j, turns=0, **state):
        last = self.moves[-1]
        end_mm = last.end_mm if end is None else (end.imag, 0.0, end.real)
        centre_mm = (centre.imag, 0.0, centre.real)
        row = last._replace(kind=kind, end_mm=end_mm, centre_mm=centre_mm, turns=turns, **state)
        self.moves.append(row)
        return self

    def toolpath(self, operation="Rough"):
        ending = [self.moves[-1]._replace(kind=k, end_mm=HOME) for k in (Kind.HOME, Kind.END)]
        return Toolpath.from_moves("turn", HOME, self.moves + ending, [operation, "Thread"])


def random_arcs(seed):
    """From specks to nearly flat, and from slivers to full turns."""
    rng, path, at = random.Random(seed), Builder(), 2 + 10j
    for _ in range(25):
        radius_mm = 10 ** rng.uniform(-3.5, 5)
        sweep_rad = rng.choice([10 ** rng.uniform(-5, 0.7), math.tau - 10 ** rng.uniform(-6, 0)])
        sweep_rad = min(sweep_rad, 30 / radius_mm)
        centre, turn = at + cmath.rect(radius_mm, rng.uniform(0, math.tau)), rng.choice([1, -1])
        at = centre + (at - centre) * cmath.rect(1, turn * sweep_rad)
        path.add(Kind.ARC, at, centre, turn)
    return path.toolpath()


def traced(cuts):
    """The path of (start, end, centre, turns) as a fine polyline."""
    points = []
    for *places, turns in cuts:
        start, end, centre = (complex(p[2], p[0]) if p else None for p in places)
        arc = turns and Arc.about(centre, start, end, anticlockwise=turns > 0)
        points += arc.points(0.0002) if arc else [start, end]
    return shapely.LineString([(point.real, point.imag) for point in points])


def traced_toolpath(toolpath):
    rows = zip(toolpath.begin_mm.tolist(), toolpath, strict=True)
    cuts = [(start, m) for start, m in rows if m.kind in (Kind.LINE, Kind.ARC)]
    return traced((start, m.end_mm, m.centre_mm, m.turns) for start, m in cuts)
