"""Conditions and jumps to named blocks, as Sinumerik and Okuma have them."""

from collections.abc import Callable
from dataclasses import dataclass

from cam.diagnostics import ChiploadError
from cam.gcode.block import Block
from cam.gcode.interpreter import Interpreter
from cam.gcode.macros import flow
from cam.gcode.macros.expressions import Expression, Unknown
from cam.gcode.macros.named.statements import Item, in_range, items_of
from cam.gcode.macros.named.variables import Text, Variables
from cam.gcode.program import Program

Resolve = Callable[[Interpreter, Item, int], int | None]  # a jump at an index, to its target
_JUMPS = r"[^;(\n]*(?:GOTO|IF[ \t]*\[)|[^;\n]*GOTO"
_ENDS = r"[^;(\n]*(?:M0*(?:2|17|30)(?![\d=])|\bRET\b|\bRTS\b)"


@dataclass
class _Doubt:
    place: tuple[Program, int] | None = None  # of the last condition that could not be decided


def number(run: Interpreter, value: Expression | None, what: str, block: Block) -> float | None:
    """None when there is no value, or only the machine knows it, which is then reported."""
    result = value(run.state(Variables)) if value else None
    if isinstance(result, Text):
        raise ChiploadError("bad-value", f"{what} needs a number, not a string. Correct it.")
    if isinstance(result, Unknown):
        flow.depends_on(run, what, result, block)
        return None
    return None if result is None else in_range(result)


def holds(run: Interpreter, condition: Expression | None, block: Block) -> bool | None:
    value = number(run, condition, "The condition", block)
    if value is None:
        run.state(_Doubt).place = (run.counter.program, run.counter.index - 1)
        return None
    run.state(Variables).progress.compared(condition, value, value != 0)  # it may be a counter
    return value != 0


def go(run: Interpreter, index: int) -> None:
    flow.jump(run, index, run.state(Variables))


def go_always(run: Interpreter, index: int, resolve: Resolve, block: Block) -> None:
    """A loop whose way out is unknown runs once. So does a main loop with no way out."""
    program, here = run.counter.program, run.counter.index - 1
    body, doubt = range(index, here), run.state(_Doubt).place
    if doubt and doubt[0] is program and doubt[1] in body:
        return
    feeds_bar = index <= here and not flow.depth(run) and run.canon.has_moved
    if feeds_bar and _cuts_forever(run, body, resolve):
        flow.end_endless(run, block)
    else:
        go(run, index)


def _cuts_forever(run: Interpreter, body: range, resolve: Resolve) -> bool:
    program = run.counter.program
    if any(index in body for index in program.find(_ENDS)):
        return False
    for index in (index for index in program.find(_JUMPS) if index in body):
        for item in items_of(program.block(index)):
            target = resolve(run, item, index) if item.kind == "jump" else None
            if item.kind == "case" or (
                target is not None and not body.start <= target <= body.stop
            ):
                return False
    return any(index in body for index in program.find(r"[^;(\n]*(?<![A-Z_])[XYZL][-+=.\d]"))
