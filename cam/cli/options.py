"""Options that several commands share."""

from enum import StrEnum
from typing import Annotated, Any

from typer import BadParameter, Option

_PRESET = "PRESET|FILE"


class ProcessName(StrEnum):
    TURN = "turn"
    MILL = "mill"


class StageName(StrEnum):
    FEATURES = "features"
    OPERATIONS = "operations"
    TOOLPATH = "toolpath"


class OriginName(StrEnum):
    DRAWING = "drawing"
    CORNER = "corner"
    CENTRE = "centre"


class DirectionName(StrEnum):
    CLIMB = "climb"
    CONVENTIONAL = "conventional"


class UnitsName(StrEnum):
    MM = "mm"
    CM = "cm"
    M = "m"
    INCH = "inch"
    FT = "ft"


class EndName(StrEnum):
    LEFT = "left"
    RIGHT = "right"
    TOP = "top"
    BOTTOM = "bottom"


def plain(argument: Any) -> Any:
    """A choice as the text that the workflows take."""
    return argument.value if isinstance(argument, StrEnum) else argument


def _objective(text: str | None) -> str | None:
    from cam.cutting.objective import parse_objective
    from cam.diagnostics import ChiploadError

    try:
        parse_objective(text or "cost")
    except ChiploadError as error:
        raise BadParameter(str(error)) from error
    return text


Machine = Annotated[str | None, Option(metavar=_PRESET, help="The machine.")]
Material = Annotated[
    str | None, Option(metavar=_PRESET, help="The material, by any usual name: C45, 304, 6061.")
]
Tools = Annotated[str | None, Option(metavar=_PRESET, help="The turret; else the machine's own.")]
Costs = Annotated[str | None, Option(metavar=_PRESET, help="Machine rate and edge cost.")]
Json = Annotated[bool, Option("--json", help="Print one JSON object per line.")]
Dialect = Annotated[
    str | None, Option(metavar="NAME", help="The control's language; else it is detected.")
]
TimedMachine = Annotated[
    str | None,
    Option(metavar=_PRESET, help="A preset, a machine file, a LinuxCNC INI or a Grbl $$ listing."),
]
Method = Annotated[str | None, Option(metavar=_PRESET, help="Which operations make each feature.")]
Job = Annotated[str | None, Option(metavar="FILE", help="A job file; flags override it.")]
Post = Annotated[
    str | None, Option(metavar="NAME|FILE", help="The control; else the machine's own.")
]
PostOptions = Annotated[
    list[str] | None,
    Option("--post-option", metavar="KEY=VALUE", help="See `chipload list options`. Repeatable."),
]
Stock = Annotated[
    str | None,
    Option(metavar="bar:DxL", help="Or tube:DxdxL, block:XxYxZ (mm), or a drawing."),
]
StockFace = Annotated[
    float | None, Option(metavar="MM", help="The Z of a bar's free end or a block's top.")
]
StockCorner = Annotated[
    tuple[float, float] | None, Option(metavar="X Y", help="A block's least X and Y, in mm.")
]
StickOut = Annotated[
    float | None, Option(metavar="MM", help="From the jaws to the stock's free end.")
]
Objective = Annotated[
    str | None,
    Option(
        metavar="NAME",
        callback=_objective,
        help="cost (the default), time, blend:0.5, profit[:INCOME] or life:MINUTES.",
    ),
]
Process = Annotated[ProcessName | None, Option(case_sensitive=False, help="How the part is made.")]
Units = Annotated[
    UnitsName | None, Option(case_sensitive=False, help="Override the drawing's units.")
]
Scale = Annotated[float | None, Option(help="The part's size over its drawn size: 0.5 for 2:1.")]
Axis = Annotated[str | None, Option(metavar="y=N|x=N", help="The turning axis, as drawn.")]
Layers = Annotated[str | None, Option(metavar="A,B", help="Read only these layers.")]
Part = Annotated[int | None, Option(metavar="N", help="Which of several parts on the sheet.")]
HeldEnd = Annotated[
    EndName | None, Option(case_sensitive=False, help="The end that is held first, as drawn.")
]
Thickness = Annotated[float | None, Option(metavar="MM", help="Of a flat part.")]
Origin = Annotated[
    OriginName | None, Option(case_sensitive=False, help="Where work zero lies on a flat part.")
]
Direction = Annotated[DirectionName | None, Option(case_sensitive=False, help="Of milling.")]
Tabs = Annotated[bool | None, Option("--tabs/--no-tabs", help="Hold milled parts by tabs.")]
DogBones = Annotated[
    bool | None, Option("--dog-bones/--no-dog-bones", help="Cut out inside corners.")
]
Finish = Annotated[bool | None, Option("--finish/--no-finish", help="A last light pass on walls.")]
Face = Annotated[bool | None, Option("--face/--no-face", help="Skim the top of the stock.")]

Report = Annotated[
    bool, Option("--report", help="Also write an HTML report: setup sheet, toolpath and charts.")
]

Jobs = Annotated[
    int | None, Option(min=1, metavar="N", help="In a batch: files at once; else one per core.")
]
Timeout = Annotated[
    float | None, Option(metavar="SECONDS", help="In a batch: the most for one file; else 300.")
]
Memory = Annotated[
    float | None, Option(metavar="MB", help="In a batch: the most for one file; else 4000.")
]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Run the batch on this Dask cluster.")
]
Force = Annotated[bool, Option("--force", help="In a batch: also redo what has not changed.")]
