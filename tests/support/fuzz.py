"""Seeded damage to sound inputs, and the judge of what a reader makes of it."""

import dataclasses
import math
import re
import signal
import warnings
from contextlib import contextmanager, suppress

from cam.diagnostics import ChiploadError

CASE_LIMIT_S = 20  # of processor time; only a hang comes near it
NUMBER = re.compile(r"-?(?:\d+\.?\d*|\.\d+)")
TOKEN = re.compile(r'[A-Za-z_#$]+ ?[=/]? ?-?[\d.]*|-?[\d.]+|"[^"\n]*"|\S')
EDGES = (
    *("0", "0.", "-0", "1", "-1", "2", "3", "0.5", "-1.", "90", "180", "360", "89.9999", "100"),
    *("0.001", "0.0001", "0.0000001", f"0.{'0' * 200}1", f"0.{'0' * 320}1", "1e-300", "1,5", ""),
    *("9999", "99999.", "999999999", "-999999999.", "4294967296", "9" * 400, "1e300", "nan", "inf"),
)
ODD = (
    *"()[]{}<>\"'\\/#%$;:,.=+-*^@ \t\0\x0c\x1a\x1b\x85\xa0ßİ²٣１Ø±\u2028\ufeff😀",
    "[]",
    "{}",
    "\n",
)


def mutated(rng, text, donors):
    """The text with a few changes, some of which take lines and words from the donors."""
    lines = text.split("\n")
    for _ in range(rng.choice((1, 1, 2, 3, 5))):
        at, given = rng.randrange(len(lines)), rng.choice(rng.choice(donors).split("\n"))
        lines[at : at + 1] = _changed(rng, lines[at], given, lines)
    return "\n".join(lines)


def _changed(rng, line, given, lines):
    word = rng.choice(TOKEN.findall(given) or [""])
    match rng.randrange(12):
        case 0 | 1 | 2 | 3:
            return [_replaced(rng, line, NUMBER, rng.choice(EDGES))]
        case 4:
            return [_replaced(rng, line, NUMBER, rng.choice(NUMBER.findall(given) or ["7"]))]
        case 5:
            return [_replaced(rng, line, TOKEN, rng.choice((word, word, "")))]
        case 6:
            return [f"{line} {_replaced(rng, word, NUMBER, rng.choice((*EDGES, '5.')))}"]
        case 7:
            at = rng.randint(0, len(line))
            return [line[:at] + rng.choice(ODD) + line[at + rng.randint(0, 1) :]]
        case 8:
            return [rng.choice(("", rng.choice(lines), line.swapcase()))]
        case 9:
            return [line, rng.choice(lines)]
    return [given, line]


def _replaced(rng, line, pattern, new):
    found = list(pattern.finditer(line))
    if not found:
        return line
    chosen = rng.choice(found)
    return line[: chosen.start()] + new + line[chosen.end() :]


def mutated_dxf(rng, text, donors):
    """Keeps codes and values in pairs, and keeps to the entities, or little would be reached."""
    lines = text.split("\n")
    first = next((n + 1 for n, line in enumerate(lines) if line == "ENTITIES"), 0)
    last = next((n for n in range(first, len(lines)) if lines[n] == "ENDSEC"), len(lines))
    for _ in range(rng.choice((1, 2, 4))):
        at = rng.randrange(0 if rng.random() < 0.2 else first, max(last, first + 1)) // 2 * 2
        other = rng.randrange(first, max(last, first + 1)) // 2 * 2
        code, value = [*lines[at : at + 2], "", ""][:2]
        lines[at : at + 2] = rng.choice(
            [
                *([code, rng.choice(EDGES)] for _ in range(4)),
                [code, mutated(rng, value, donors).replace("\n", "")],
                [code, value, *lines[other : other + 2]],
                [],
            ]
        )
    return "\n".join(lines)


def survives(read, *arguments, limit_s=CASE_LIMIT_S):
    """Whether there is a result. Raises for all but a finite result or a refusal."""
    with suppress(ChiploadError), warnings.catch_warnings(), _time_limit(limit_s):
        warnings.simplefilter("error", RuntimeWarning)
        result = read(*arguments)
        assert all(map(math.isfinite, _numbers(result))), "the result is not finite"
        return True
    return False


def _numbers(value):
    if isinstance(value, float):
        yield value
    elif dataclasses.is_dataclass(value):
        yield from _numbers([getattr(value, field.name) for field in dataclasses.fields(value)])
    elif isinstance(value, dict | list | tuple):
        for each in value.values() if isinstance(value, dict) else value:
            yield from _numbers(each)


class Hang(BaseException):
    """No Exception, which a reader of DXF files would take for damage."""


@contextmanager
def _time_limit(limit_s):
    if not hasattr(signal, "setitimer"):  # Windows
        yield
        return

    def stop(*_):
        raise Hang

    before = signal.signal(signal.SIGPROF, stop)
    signal.setitimer(signal.ITIMER_PROF, limit_s)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, before)
