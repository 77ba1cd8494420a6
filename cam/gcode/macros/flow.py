"""Jumps, calls and returns of any dialect, and the limits that stop a runaway."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NoReturn, Protocol

from cam.diagnostics import ChiploadError
from cam.gcode.block import Block
from cam.gcode.interpreter import Interpreter
from cam.gcode.macros.expressions import Unknown
from cam.gcode.macros.progress import Progress
from cam.gcode.program import Program
from cam.toolpath.model import Kind, Position

CALL_DEPTH_LIMIT = 64
RECURSION_LIMIT = 30_000  # calls from a block whose earlier call has not yet returned
PASS_LIMIT = 500_000  # jumps back and repeats, in the whole run; also calls, beyond one a line
IDLE_PASS_LIMIT = 100_000  # passes and calls in a row that move nothing
BLOCK_LIMIT = 5_000_000  # blocks run, beyond the main file's length
LOOP_WORK_LIMIT = 500_000  # blocks run one by one in loops: this bounds a runaway's time
_ROWS_PER_BLOCK = 4  # a cycle makes as many in the time that a block takes
_PERIOD_SOUGHT = 16  # passes for which one remembered state is compared


class Scope(Protocol):
    """A language's variables, as the limits see them."""

    progress: Progress

    def steering_state(self) -> object:
        """A copy of every value that can steer the program."""


@dataclass(slots=True)
class Frame:
    caller: Program
    back: int  # the index to go on from
    start: int  # of the called blocks
    repeats: int  # still to come after this one
    on_return: Callable[[], None] | None
    later_runs: int = 0  # of a range that its caller will run again


class Flow:
    """One for each run: `run.state(Flow)`."""

    def __init__(self) -> None:
        self.frames: list[Frame] = []
        self.passes = self.idle_passes = self.blocks = self.calls = self.recursions = 0
        self.least_depth = 0  # since progress was last judged
        self.loop_work = self.work_before = 0
        self.loop_ends: set[tuple[Program, int]] = set()
        self.landed = 0  # the index that the last jump led to
        self.at_mm: Position | None = None
        self.remembered: tuple[object, object] = (None, None)  # a place, and the state there
        self.remembered_in: Frame | None = None


def jump(run: Interpreter, index: int, scope: Scope | None = None) -> None:
    """Go on at another block of this file. With `scope`, a runaway is seen early."""
    flow, counter = run.state(Flow), run.counter
    if index < counter.index:
        _count_pass(run, flow)
        _count_work(run, flow)
        if scope:
            _check_change(run, flow, scope)
            _check_progress(run, flow, scope.progress)
    _land(run, flow, counter.program, index)


def call(
    run: Interpreter,
    program: Program,
    index: int,
    repeats: float = 1,
    on_return: Callable[[], None] | None = None,
) -> None:
    """Run from `index` until `leave`, `repeats` times over. `on_return` follows the last."""
    flow, counter = run.state(Flow), run.counter
    check_repeats(run, repeats)
    if len(flow.frames) >= CALL_DEPTH_LIMIT:
        message = f"Calls nest deeper than the limit of {CALL_DEPTH_LIMIT}."
        _stop(run, "call-limit", f"{message} Check for a subprogram that calls itself.")
    if repeats < 1:
        if on_return:
            on_return()
        return
    _count_call(run, flow)
    if counter.program is counter.main:
        counter.main_line = counter.index
    flow.frames.append(Frame(counter.program, counter.index, index, int(repeats) - 1, on_return))
    _land(run, flow, program, index)


def leave(run: Interpreter) -> bool:
    """Repeat the present call, or return from it. True when it has returned."""
    flow = run.state(Flow)
    frame = flow.frames[-1]
    flow.least_depth = min(flow.least_depth, len(flow.frames) - 1)
    if frame.repeats:
        frame.repeats -= 1
        _count_pass(run, flow)
        _land(run, flow, run.counter.program, frame.start)
        return False
    if flow.frames.pop() is flow.remembered_in:  # another call may rightly pass the same state
        flow.remembered = (None, None)
    _land(run, flow, frame.caller, frame.back)
    if frame.on_return:
        frame.on_return()
    return True


def depth(run: Interpreter) -> int:
    """0 in the main program."""
    return len(run.state(Flow).frames)


def check_repeats(run: Interpreter, repeats: float) -> None:
    """Refuses at once a count that, with those around it, is bound to pass the limit."""
    if repeats < 0:
        raise ChiploadError("bad-value", "A repeat count cannot be negative. Correct it.")
    for frame in run.state(Flow).frames:
        repeats *= frame.repeats + frame.later_runs + 1
    if repeats > PASS_LIMIT:
        message = f"{repeats:,.0f} repeats in all pass the limit of {PASS_LIMIT:,}."
        _stop(run, "loop-limit", f"{message} Check the counts.")


def run_range(
    run: Interpreter, program: Program, start: int, stop: int, later_runs: int = 0
) -> None:
    """Run the blocks from `start` up to `stop` now, macros included, and come back."""
    flow, counter = run.state(Flow), run.counter
    line, level = run.canon.line_number, len(flow.frames)
    call(run, program, start)
    flow.frames[-1].later_runs = later_runs
    try:
        while len(flow.frames) > level + 1 or (
            len(flow.frames) > level and start <= counter.index < stop
        ):
            block = counter.fetch()
            if block is None:
                break
            if not (block.skippable and counter.block_skip):
                run.execute(block)
    finally:
        while len(flow.frames) > level:
            flow.frames[-1].repeats = 0
            leave(run)
        run.canon.line_number = line


def end_endless(run: Interpreter, block: Block) -> None:
    """The main program starts over for the next part, so one cycle ends here."""
    message = "The program repeats from here without end, as with a bar feeder. It is timed once."
    run.notes.once("info", "endless-loop", message, block.line)
    run.canon.event(Kind.END)
    run.counter.ended = True


def depends_on(run: Interpreter, what: str, value: Unknown, block: Block) -> None:
    """Marks the result incomplete. `what` opens the sentence: "X", "The jump"."""
    run.in_doubt = True
    message = (
        f"{what} depends on {value.cause}, which only the machine knows, so the path and time "
        "are incomplete. Give it a value in the program."
    )
    run.notes.incomplete("unknown-value", message, block.line)


def missing(run: Interpreter, name: str, block: Block) -> None:
    """Marks the result incomplete for want of a subprogram."""
    run.in_doubt = True
    message = (
        f"Subprogram {name} is neither in the file nor beside it, so the path and time are "
        "incomplete. Put it in the program's folder."
    )
    run.notes.incomplete("missing-subprogram", message, block.line)


def _land(run: Interpreter, flow: Flow, program: Program, index: int) -> None:
    counter = run.counter
    flow.blocks += max(counter.index - flow.landed, 1)
    if flow.blocks > BLOCK_LIMIT and flow.blocks > BLOCK_LIMIT + len(counter.main):
        _runaway(run, f"Loops and calls have run the limit of {BLOCK_LIMIT:,} blocks.")
    if counter.index > counter.farthest and counter.program is counter.main:
        counter.farthest = counter.index
    program.revisited = True
    counter.program, counter.index, flow.landed = program, index, index


def _count_pass(run: Interpreter, flow: Flow) -> None:
    flow.passes += 1
    if flow.passes > PASS_LIMIT:
        _runaway(run, f"Loops have made the limit of {PASS_LIMIT:,} passes.")
    _count_idle(run, flow)


def _count_call(run: Interpreter, flow: Flow) -> None:
    """A subprogram that calls itself twice doubles its work at every level."""
    flow.calls += 1
    if flow.calls > PASS_LIMIT + len(run.counter.main):
        _runaway(run, f"The program has made the limit of {PASS_LIMIT:,} calls.")
    here = (run.counter.program, run.counter.index)
    flow.recursions += any((frame.caller, frame.back) == here for frame in flow.frames)
    if flow.recursions > RECURSION_LIMIT:
        _runaway(run, f"Subprograms have called themselves the limit of {RECURSION_LIMIT:,} times.")
    _count_idle(run, flow)


def _count_work(run: Interpreter, flow: Flow) -> None:
    """What ran before a loop's first jump back is free: it may be a long, straight program."""
    end = (run.counter.program, run.counter.index)
    work = run.counter.work + run.recorder.count // _ROWS_PER_BLOCK
    if end in flow.loop_ends:
        flow.loop_work += work - flow.work_before
    flow.loop_ends.add(end)
    flow.work_before = work
    if flow.loop_work > LOOP_WORK_LIMIT:
        _runaway(run, f"Loops have worked through the limit of {LOOP_WORK_LIMIT:,} blocks.")


def _count_idle(run: Interpreter, flow: Flow) -> None:
    flow.idle_passes = flow.idle_passes + 1 if run.canon.at_mm == flow.at_mm else 0
    flow.at_mm = run.canon.at_mm
    if flow.idle_passes > IDLE_PASS_LIMIT:
        _runaway(run, f"The loop has made the limit of {IDLE_PASS_LIMIT:,} passes without a move.")


def _check_progress(run: Interpreter, flow: Flow, progress: Progress) -> None:
    progress.looped(run.counter, len(flow.frames))
    if progress.is_due(flow.loop_work):
        if not progress.look(flow.loop_work, 2 * LOOP_WORK_LIMIT, flow.least_depth):
            cause = "no condition draws near enough to ending it"
            _runaway(run, f"The loop will not end within {LOOP_WORK_LIMIT:,} blocks: {cause}.")
        flow.least_depth = len(flow.frames)


def _check_change(run: Interpreter, flow: Flow, scope: Scope) -> None:
    """Brent's cycle search, cut short: the state is remembered at every power of two."""
    since = flow.passes - (1 << flow.passes.bit_length() - 1)
    if since > _PERIOD_SOUGHT:
        return
    counter = run.counter
    place = (counter.program, counter.index, [(f.caller, f.back, f.repeats) for f in flow.frames])
    if since == 0:
        flow.remembered = (place, scope.steering_state())
        flow.remembered_in = flow.frames[-1] if flow.frames else None
    elif place == flow.remembered[0] and scope.steering_state() == flow.remembered[1]:
        _runaway(run, "The loop never ends: nothing that could end it changes from pass to pass.")


def _runaway(run: Interpreter, cause: str) -> NoReturn:
    _stop(run, "loop-limit", f"{cause} Check its counter and its condition.")


def _stop(run: Interpreter, code: str, message: str) -> NoReturn:
    run.counter.ended = True  # a run that is in doubt survives faults, and must not go on
    raise ChiploadError(code, message)
