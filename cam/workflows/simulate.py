"""A program in, its cycle time out; with stock, also what it cuts and hits."""

from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from cam.diagnostics import ChiploadError
from cam.files import write_whole, writing_whole
from cam.gcode.pointless import Pointless
from cam.gcode.read import ProgramReader
from cam.report.moves_csv import MovesCsv
from cam.report.results import Simulation
from cam.report.trace import TracedBlock, Tracer
from cam.shop.costs import Costs
from cam.shop.load import DEFAULT_COSTS, load_costs
from cam.shop.timed import TimedMachine
from cam.timing.cycle import time_toolpath
from cam.timing.stream import TimedChunk
from cam.timing.survey import Survey
from cam.workflows.paths import PathLike, output_path, protect_inputs
from cam.workflows.programs import open_program
from cam.workflows.stored import STANDARD, StoredReader, standard_input

if TYPE_CHECKING:
    from cam.workflows.simulate_milled import MillRun
    from cam.workflows.simulate_stock import LatheRun

Watcher = Callable[[TimedChunk], None]
Check = Callable[[Simulation], tuple[Simulation, "LatheRun | MillRun"]]


def simulate(
    program: PathLike,
    output: PathLike | None = None,
    *,
    report: bool = False,
    costs: str | Path | None = None,
    dialect: str | None = None,
    machine: str | Path | None = None,
    tools: str | Path | None = None,
    block_skip: bool = False,
    pointless: Pointless | None = None,
    csv: PathLike | None = None,
    trace: Callable[[TracedBlock], None] | None = None,
    stock: str | Path | None = None,
    drawing: PathLike | None = None,
    material: str | Path | None = None,
    stock_face: float | None = None,
    stick_out: float | None = None,
    first_setup: PathLike | None = None,
    stock_corner: tuple[float, float] | None = None,
    thickness: float | None = None,
    origin: str | None = None,
) -> Simulation:
    """Time G-code, APT or a saved toolpath. Raises ChiploadError for a fault that would alarm.

    The keywords are those of `chipload simulate`; `trace` is called for each block in turn. With
    `stock` the result is a CheckedSimulation; `first_setup` is the program that a second follows.
    With `report`, NAME-simulation.html is written to the file or folder `output`.
    """
    if program == STANDARD:
        keywords = {key: value for key, value in locals().items() if key != "program"}
        with standard_input() as spooled:
            return replace(simulate(spooled, **keywords), input=STANDARD)
    source = Path(program)
    opener = partial(
        open_program,
        dialect=dialect,
        machine=machine,
        tools=tools,
        block_skip=block_skip,
        pointless=pointless,
    )
    table = None if csv is None else output_path(source, csv, ".csv")
    page = output_path(source, output, "-simulation.html") if report else None
    inputs = source, machine, tools, costs, stock, drawing, material, first_setup
    for target in filter(None, (table, page)):
        protect_inputs(target, inputs)
    for_mills = {"--stock-corner": stock_corner, "--thickness": thickness, "--origin": origin}
    if stock is None:
        given = {"--drawing": drawing, "--material": material, "--stock-face": stock_face}
        given_too = {**given, "--stick-out": stick_out, **for_mills}
        _refuse_any(given_too, "no-stock", "needs --stock. Give that too")
    part, first = (None if each is None else Path(each) for each in (drawing, first_setup))
    reader, used = opener(source)
    check: Check | None = None  # the checks need shapely, which timing does not
    if stock is not None and reader.dialect.endswith("lathe"):
        from cam.workflows.simulate_setup import Placing
        from cam.workflows.simulate_stock import StockJob, with_stock_check

        _refuse_any(for_mills, "option", "is for milling programs. Leave it out")
        held = Placing(stock_face, stick_out)
        job = StockJob(opener, stock, part, machine, tools, material, held, first)
        check = partial(with_stock_check, job=job)
    elif stock is not None:
        from cam.workflows.simulate_block import BlockPlacing
        from cam.workflows.simulate_milled import BlockJob, with_block_check

        _refuse_any({"--stick-out": stick_out}, "option", "is for lathe programs. Leave it out")
        placing = BlockPlacing(stock_corner, stock_face)
        block_job = BlockJob(opener, stock, tools, material, placing, part, thickness, origin)
        check = partial(with_block_check, job=block_job)
    rates = load_costs(DEFAULT_COSTS if costs is None else costs)
    with ExitStack() as stack:  # a refusal leaves neither file
        watchers: list[Watcher] = []
        if table:
            watchers.append(MovesCsv(stack.enter_context(writing_whole(table))))
        if page:
            from cam.workflows.report_simulate import Reporter

            watchers.append(reporter := Reporter(reader, used, rates, machine, material))
        timed = _timed(source, reader, used, rates, watchers, trace)
        defaults = timed.defaults | ({"costs": rates.name} if costs is None else {})
        csv_name, page_name = (str(each) if each else None for each in (table, page))
        timed = replace(timed, defaults=defaults, csv=csv_name, report=page_name)
        result, run = check(timed) if check else (timed, None)
        if page:
            write_whole(page, reporter.html(result, run))
    return result


def _refuse_any(options: Mapping[str, object], code: str, why: str) -> None:
    for flag, value in options.items():
        if value is not None:
            raise ChiploadError(code, f"{flag} {why}.")


def _timed(
    source: Path,
    reader: ProgramReader,
    used: TimedMachine,
    rates: Costs,
    watchers: list[Watcher],
    trace: Callable[[TracedBlock], None] | None,
) -> Simulation:
    survey, tracer = Survey(used.motion), _tracer(reader, trace) if trace else None

    def watch(chunk: TimedChunk) -> None:
        for watcher in filter(None, (survey, *watchers, tracer)):
            watcher(chunk)

    try:
        time = time_toolpath(reader, used.motion, max_rpm=used.max_rpm, watch=watch)
    finally:
        if tracer:
            tracer.finish()
    return Simulation(
        input=str(source),
        diagnostics=reader.diagnostics + used.diagnostics + time.diagnostics + survey.diagnostics,
        dialect=reader.dialect,
        dialect_reason=reader.dialect_reason,
        process="turn" if reader.dialect.endswith("lathe") else "mill",
        machine=used.name,
        planner=used.motion.planner,
        defaults={"machine": used.name} if used.defaulted else {},
        complete=reader.complete,
        cycle_time_s=time.total_s,
        cutting_s=time.cutting_s,
        rapid_s=time.rapid_s,
        dwell_s=time.dwell_s,
        tool_change_s=time.tool_change_s,
        spindle_s=time.spindle_s,
        overhead_s=time.overhead_s,
        by_tool_s=time.by_tool_s,
        feed_length_mm=time.feed_length_mm,
        rapid_length_mm=time.rapid_length_mm,
        extents_mm=survey.extents_mm,
        slow_s=survey.slow_s,
        slow_stretches=survey.slow_stretches,
        csv=None,
        cost=time.total_s * rates.machine_rate_per_h / 3600,
    )


def _tracer(reader: ProgramReader, tell: Callable[[TracedBlock], None]) -> Tracer:
    if isinstance(reader, StoredReader):
        raise ChiploadError("option", "--trace is for G-code. Use --csv to list the moves.")
    tracer = Tracer(tell)
    reader.observer = lambda block, actions: tracer.ran(
        block.line, reader.source.line(block.line - 1).strip(), actions, reader.row_count
    )
    return tracer
