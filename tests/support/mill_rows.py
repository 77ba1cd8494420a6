"""Mill toolpaths for posts to write."""

import cmath
import math

from cam.toolpath.model import PLANE_AXES, Kind, Move, Toolpath

HOME = (0.0, 0.0, 30.0)


class Builder:
    def __init__(self):
        self.moves = [Move(Kind.HOME, HOME)]
        self.add(Kind.TOOL, tool=1).add(Kind.SPINDLE, spindle=1, rpm=12000.0)
        self.add(Kind.RAPID, (10, 5, 2), feed=600.0)

    def add(self, kind, end=None, **state):
        last = self.moves[-1]
        self.moves.append(last._replace(kind=kind, end_mm=end or last.end_mm, **state))
        return self

    def toolpath(self):
        return Toolpath.from_moves("mill", HOME, self.moves)


def random_helix(rng, path):
    plane, start = rng.randrange(3), path.moves[-1].end_mm
    first, second, normal = PLANE_AXES[plane]
    radius_mm, sense = 10 ** rng.uniform(-2, 2), rng.choice([1, -1])
    sweep_rad = rng.choice([rng.uniform(0.01, 6.2), math.tau, rng.uniform(6.3, 20)])
    out = cmath.rect(radius_mm, rng.uniform(0, math.tau))
    centre, end = list(start), list(start)
    centre[first], centre[second] = start[first] - out.real, start[second] - out.imag
    if sweep_rad != math.tau:
        back = out * cmath.rect(1, sense * sweep_rad)
        end[first], end[second] = centre[first] + back.real, centre[second] + back.imag
    end[normal] += rng.choice([0, rng.uniform(-1, 1) * radius_mm * sweep_rad / 10])
    turns = sense * math.ceil(sweep_rad / math.tau)
    path.add(Kind.ARC, tuple(end), centre_mm=tuple(centre), turns=turns, plane=plane)
