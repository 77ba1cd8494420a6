"""The report of anyone's program: its path and times, and with stock what it cuts and hits."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from cam import files
from cam.cutting.milling import Duty
from cam.cutting.objective import LEAST_COST
from cam.diagnostics import ChiploadError
from cam.gcode.read import ProgramReader
from cam.milling.check import GOUGE_LIMIT_MM
from cam.milling.deviation_target import target_of
from cam.report.page.model import Fact, Lathe, Mill, Program
from cam.report.results import Simulation
from cam.report.sheet_simulate import block_facts, chucking_facts, simulation_page, tool_names
from cam.retune.milled_cut import MilledCut
from cam.retune.turned import TurnedAdviser
from cam.retune.turned_limits import Cutter
from cam.shop.costs import Costs
from cam.shop.timed import TimedMachine
from cam.timing.stream import TimedChunk
from cam.toolpath.model import Floats, Kind, Toolpath
from cam.turning.classify import classify
from cam.turning.shapes import tool_shape
from cam.workflows.optimize_milled import held
from cam.workflows.optimize_shop import lathe_shop, mill_shop
from cam.workflows.optimize_turned import held_setup, stand_in
from cam.workflows.programs import Source
from cam.workflows.read_back import seconds_by_row
from cam.workflows.report_cuts import Worked, milled_work, turned_work
from cam.workflows.report_marks import milled_gouges, milled_marks, turned_marks
from cam.workflows.report_program import explained, page_bytes, program_text
from cam.workflows.report_sections import with_sections
from cam.workflows.simulate_milled import MillRun
from cam.workflows.simulate_stock import LatheRun
from cam.workflows.stored import StoredReader

MOST_LINES = 2_000_000  # and as many moves
MOST_TEXT_BYTES = 200 * files.MEGABYTE


class Reporter:
    """Watches a program being timed, and then writes its page."""

    def __init__(
        self,
        reader: ProgramReader,
        used: TimedMachine,
        rates: Costs,
        machine: Source,
        material: Source,
    ) -> None:
        self._reader, self._used, self._rates = reader, used, rates
        self._machine, self._material = machine, material
        self._chunks: list[tuple[Toolpath, Floats]] = []
        self._rows = 0
        self._listed = reader.dialect.startswith("json")  # its text has no line for a move
        size_bytes = reader.source.path.stat().st_size if reader.source.path else 0
        if not self._listed and (len(reader.source) > MOST_LINES or size_bytes > MOST_TEXT_BYTES):
            raise _too_long()

    def __call__(self, chunk: TimedChunk) -> None:
        self._chunks.append((chunk.toolpath, chunk.seconds))
        self._rows += len(chunk.seconds)
        if self._rows > MOST_LINES:
            raise _too_long()

    def html(self, result: Simulation, run: LatheRun | MillRun | None) -> bytes:
        return page_bytes(simulation_page(result, self.program(result, run), self._rates))

    def program(self, result: Simulation, run: LatheRun | MillRun | None) -> Program:
        path, seconds = self._timed(run.toolpath if run else None)
        reader, stored = self._reader, isinstance(self._reader, StoredReader)
        if self._listed:
            text, path = (
                _listing(path),
                replace(path, line=np.arange(len(path), dtype=np.int32) + 1),
            )
        else:
            text = program_text(reader)
        program = Program(
            name=Path(result.input).name,
            text=text,
            toolpath=path if stored else with_sections(path, text),
            seconds=seconds,
            scene=Lathe() if path.process == "turn" else Mill(),
            explained={} if stored else explained(reader, path),
            tool_names=tool_names(result),
            diagnostics=[found for found in result.diagnostics if found.line and not self._listed],
        )
        if run is None:
            return program
        program = _on_lathe(program, run) if isinstance(run, LatheRun) else _on_mill(program, run)
        if self._listed:
            program = replace(program, marks=[replace(each, line=None) for each in program.marks])
        return self._with_loads(program, run)

    def _timed(self, checked: Toolpath | None) -> tuple[Toolpath, Floats]:
        """The stock check reads again with what it has found out, which may add moves."""
        if checked is not None and len(checked) != self._rows:
            return checked, seconds_by_row(checked, self._used.motion, self._used.max_rpm)
        seconds = np.concatenate([np.zeros(0), *(each for _, each in self._chunks)])
        if checked is not None:
            return checked, seconds
        paths = [each for each, _ in self._chunks] or list(self._reader)
        return replace(Toolpath.joined(paths), operations=paths[-1].operations), seconds

    def _with_loads(self, program: Program, run: LatheRun | MillRun) -> Program:
        try:
            if isinstance(run, LatheRun):
                worked, basis = self._turned_loads(program.toolpath, run)
            else:
                worked, basis = self._milled_loads(program.toolpath, run)
        except ChiploadError as error:  # the check stands without them
            return replace(program, setup=(*program.setup, Fact("Forces", f"None shown. {error}")))
        note = "default; --material changes it" * (self._material is None)
        setup = (*program.setup, Fact("Forces", f"Predicted for {basis}", note))
        return replace(program, setup=setup, **worked.fields())

    def _turned_loads(self, path: Toolpath, run: LatheRun) -> tuple[Worked, str]:
        used, cutters = self._used, {}
        shop, _ = lathe_shop(used, self._machine, self._material, None, None)
        for number, (tool, origin) in run.mounted.items():
            tool = stand_in(tool, number, path, shop.material) if origin == "guess" else tool
            cutters[number] = Cutter(held_setup(tool, shop, run.chucking), origin == "guess")
        model = TurnedAdviser(path, used.motion, used.max_rpm, cutters, run.chucking.stock)
        basis = f"{shop.material.name} on {shop.machine.name}, at each chip's outer diameter"
        return turned_work(model, path), basis + "; none for threads" * (Kind.THREAD in path.kind)

    def _milled_loads(self, path: Toolpath, run: MillRun) -> tuple[Worked, str]:
        block, (shop, _) = (
            run.setup.block,
            mill_shop(self._used, self._machine, self._material, None),
        )
        tools = {n: held(n, found, path, block, []) for n, found in run.setup.tools.items()}
        duties = {number: Duty(tool, shop, LEAST_COST) for number, tool in tools.items()}
        cut = MilledCut(path, block, duties, (), tracked=run.cut)
        return milled_work(cut, path), f"{shop.material.name} on {shop.machine.name}"


def _too_long() -> ChiploadError:
    most = f"{MOST_LINES:,} lines or moves, and {MOST_TEXT_BYTES // files.MEGABYTE} MB of text"
    remedy = "Split the program, or leave out --report; --csv lists any number of moves."
    return ChiploadError("report-too-large", f"A report holds up to {most}. {remedy}")


def _on_lathe(program: Program, run: LatheRun) -> Program:
    shapes = {number: tool_shape(tool) for number, (tool, _) in run.mounted.items()}
    features = classify(run.profile) if run.profile else ()
    return replace(
        program,
        scene=Lathe(chucking=run.chucking, profile=run.profile, features=features, tools=shapes),
        setup=tuple(chucking_facts(run.chucking)),
        marks=tuple(turned_marks(run.check, run.profile)),
    )


def _on_mill(program: Program, run: MillRun) -> Program:
    block, cutters, marks = run.setup.block, run.cut.stock.cutters, list(milled_marks(run.check))
    if run.sheet and run.check.max_gouge_mm >= GOUGE_LIMIT_MM:
        marks[:0] = milled_gouges(program.toolpath, target_of(run.sheet, block), cutters)
    scene = Mill(block=block, sheet=run.sheet, tools=cutters)
    return replace(program, scene=scene, setup=tuple(block_facts(block)), marks=marks)


def _listing(path: Toolpath) -> str:
    def lines() -> Iterator[str]:
        for kind, (x_mm, y_mm, z_mm) in zip(path.kind.tolist(), path.end_mm.tolist(), strict=True):
            across = f"X{2 * x_mm:z.3f}" if path.process == "turn" else f"X{x_mm:z.3f} Y{y_mm:z.3f}"
            yield Kind(kind).name + f" {across} Z{z_mm:z.3f}" * (kind < Kind.DWELL) + "\n"

    return "".join(lines())
