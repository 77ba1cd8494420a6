"""Jumps to a block number, and telling a bar-feed loop from one that ends."""

import re
from bisect import bisect_left

from cam.diagnostics import ChiploadError
from cam.gcode.block import Block
from cam.gcode.interpreter import Interpreter
from cam.gcode.macros import flow, search, syntax
from cam.gcode.macros.variables import variables_of
from cam.gcode.program import Program

_MAY_STEER = r"[^;\n]*?(?:GOTO|DO|END|M[ \t]*0*(?:2|30|99)(?![\d.]))"
_JUMP = re.compile(r"(?:GOTO|M99P)(\d+\.?$)?|P(\d+)M99")
_END = re.compile(r"M0*(2|30)(?![\d.])")
_ALARM = re.compile(r"(N\d+)?(#3000=.*)?")


class Jumps:
    def __init__(self) -> None:
        self.targets: dict[tuple[Program, int, float], int] = {}
        self.has_exit: dict[range, bool] = {}
        self.passed_over: set[range] = set()  # by jumps forward in the main program
        self.guessed = -1  # the index of the last decision in the main program that was unknown
        self.conditional = False  # the running block stands behind an IF


def block_index(run: Interpreter, number: float) -> int:
    targets, key = run.state(Jumps).targets, (run.counter.program, run.counter.index, number)
    if key not in targets:
        index = search.find_block(run, number)
        if index is None:
            message = f"The program has no block N{number:.0f}. Add it, or correct the number."
            raise ChiploadError("missing-label", message)
        targets[key] = index
    return targets[key]


def go(run: Interpreter, index: int, block: Block, *, conditional: bool) -> None:
    jumps, here = run.state(Jumps), run.counter.index - 1
    if index > here and not flow.depth(run):
        jumps.passed_over.add(range(here + 1, index))
    elif not conditional and not flow.depth(run) and _is_endless(run, range(index, here)):
        flow.end_endless(run, block)
        return
    flow.jump(run, index, variables_of(run))


def raises_alarm(run: Interpreter, index: int) -> bool:
    """Whether the first thing done from this block on is #3000."""
    source = run.counter.program.source
    for at in range(index, min(index + 5, len(source))):
        match = _ALARM.fullmatch(syntax.bare(source.line(at)))
        if not match or match[2]:
            return bool(match)
    return False


def _is_endless(run: Interpreter, loop: range) -> bool:
    jumps = run.state(Jumps)
    if jumps.guessed in loop:
        return True  # more passes would only repeat the guess
    if loop not in jumps.has_exit:
        jumps.has_exit[loop] = _has_exit(run, loop)
        if any(loop.start in blocks for blocks in jumps.passed_over):
            return False  # the top of the loop has yet to run
    return not jumps.has_exit[loop]


def _has_exit(run: Interpreter, loop: range) -> bool:
    program, open_loops = run.counter.program, 0
    found = program.find(_MAY_STEER)
    for index in found[bisect_left(found, loop.start) : bisect_left(found, loop.stop)]:
        text = syntax.bare(program.source.line(index))
        if text.startswith("/") and run.counter.block_skip:
            continue
        open_loops += ("WHILE[" in text) - bool(re.search(r"END\d", text) and open_loops)
        if _END.search(text) or _leaves(run, text, index, loop):
            return True
    return open_loops > 0


def _leaves(run: Interpreter, text: str, index: int, loop: range) -> bool:
    match = _JUMP.search(text)
    if not match:
        return False
    if not (number := match[1] or match[2]):
        return True  # its target is worked out
    target = search.find_block(run, float(number), index + 1)
    return target is None or not (loop.start <= target <= loop.stop or raises_alarm(run, target))
