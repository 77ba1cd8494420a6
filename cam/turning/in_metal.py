"""How much of each move removes stock, found by sampling the insert's leading edge."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cam.toolpath.model import Floats
from cam.turning import sweep
from cam.turning.legs import Legs
from cam.turning.shapes import KEPT_SHAPES, ToolShape
from cam.turning.sweep import Points

_STEPS = 40  # along one leg, at most
_STEP_MM = 0.05  # the finest
_INSET_MM = 0.004  # rubbing a surface that is already cut does not count
_NOSE_STEP_RAD = np.radians(12)
_EDGE_STEP_MM = 0.4
_EDGE_STEPS = 10
_FACING = 0.02  # the cosine from which an edge leads
_TURN_RAD = np.radians(100)  # a path that turns further may run into its own cut
_BATCH = 500  # legs at a time, which bounds the memory


def shares_in_metal(stock: BaseGeometry, legs: Legs, run: range, shape: ToolShape) -> Floats:
    """For consecutive legs of one tool, given the stock before the first."""
    shares = np.zeros(len(run))
    start, end = legs.start[run.start : run.stop], legs.end[run.start : run.stop]
    done = 0
    for first, stop in _stretches(end - start):
        shares[first:stop] = _shares(stock, start[first:stop], end[first:stop], shape)
        if shares[first:stop].any() and shares[done:first].any():
            stock, done = sweep.cut(stock, shape.inserts, start[done], end[done:first]), first
            shares[first:stop] = _shares(stock, start[first:stop], end[first:stop], shape)
    return shares


def _stretches(ways: Points) -> Iterator[tuple[int, int]]:
    headings_rad = np.unwrap(np.angle(ways)).tolist()
    first, low_rad, high_rad = 0, headings_rad[0], headings_rad[0]
    for index, heading_rad in enumerate(headings_rad):
        low_rad, high_rad = min(low_rad, heading_rad), max(high_rad, heading_rad)
        if high_rad - low_rad > _TURN_RAD:
            yield first, index
            first, low_rad, high_rad = index, heading_rad, heading_rad
    yield first, len(ways)


def _shares(stock: BaseGeometry, start: Points, end: Points, shape: ToolShape) -> Floats:
    if len(start) > _BATCH:
        cuts = range(_BATCH, len(start), _BATCH)
        batches = zip(np.split(start, cuts), np.split(end, cuts), strict=True)
        return np.concatenate([_shares(stock, *batch, shape) for batch in batches])
    feelers, normals = _feelers(shape)
    way = end - start
    counts = np.clip(np.ceil(np.abs(way) / _STEP_MM), 1, _STEPS).astype(int)
    leg = np.repeat(np.arange(len(way)), counts)
    along = (np.arange(len(leg)) - np.searchsorted(leg, leg) + 0.5) / counts[leg]
    leading = (np.outer(way / np.abs(way), normals.conj()).real > _FACING)[leg]
    points = ((start[leg] + along * way[leg])[:, None] + feelers)[leading]
    shapely.prepare(stock)
    leading[leading] = shapely.contains_xy(stock, points.real, np.abs(points.imag))
    return np.asarray(np.bincount(leg, leading.any(axis=1)) / counts)


@lru_cache(maxsize=KEPT_SHAPES)
def _feelers(shape: ToolShape) -> tuple[Points, Points]:
    """Points just inside the cutting edges, and their outward normals."""
    points, normals = [], []
    for insert in shape.inserts:
        outline = sweep.shrunk(sweep.polygon(insert), _INSET_MM)
        last = 0j
        for corner, edge in zip(outline, np.roll(outline, -1) - outline, strict=True):
            normal = -1j * edge / abs(edge)
            if abs(edge) > _EDGE_STEP_MM or abs(normal - last) > _NOSE_STEP_RAD:
                count = min(int(abs(edge) / _EDGE_STEP_MM) + 1, _EDGE_STEPS)
                points.append(corner + edge * np.linspace(0, 1, count + (count > 1)))
                normals.append(np.full(len(points[-1]), last := normal))
    return np.concatenate(points), np.concatenate(normals)
