"""A batch on the command line: its flags, its progress bar and its summary."""

import json as json_module
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NoReturn

from typer import BadParameter, Exit

from cam.cli.running import exit_status, refusals, say
from cam.report.batch_result import Batch, BatchRow, status_of
from cam.workflows.batch.inputs import is_many
from cam.workflows.batch.task import JobName
from cam.workflows.paths import names_folder

_ISOLATING = ("timeout", "memory", "scheduler")  # for which even one file needs a worker
_FLAGS = ("jobs", "force", *_ISOLATING)
_INTERRUPTED = 130


def batch_flags(
    job: JobName, names: Sequence[str], arguments: Mapping[str, Any]
) -> dict[str, Any] | None:
    """None where the command is about one file."""
    isolated = any(arguments[key] is not None for key in _ISOLATING)
    return {key: arguments[key] for key in _FLAGS} if isolated or is_many(job, names) else None


def check_folder(output: str | None, flag: str) -> None:
    if output is not None and (output == "-" or not names_folder(output)):
        raise BadParameter("a batch needs a folder, not one file", param_hint=flag)


def run_and_tell(run: Callable[..., Batch], *, json: bool) -> NoReturn:
    def tell(row: BatchRow, keys: dict[str, Any]) -> None:
        if json:
            print(json_module.dumps(keys), flush=True)
        for found in row.diagnostics:
            if found.severity != "info":  # a thousand notes would bury the one error
                say(row.input, found)

    try:
        with refusals(), _progress_bar() as advance:
            batch = run(on_result=tell, progress=advance)
    except KeyboardInterrupt:
        print("chipload: stopped. The same command goes on from here.", file=sys.stderr)
        raise Exit(_INTERRUPTED) from None
    for found in batch.diagnostics:
        say("chipload", found)
    if not json:
        from cam.report.batch_text import batch_text

        print(batch_text(batch))
    own = status_of(batch.diagnostics, complete=True)
    raise Exit(exit_status([own, *(row.status for row in batch.rows)]))


@contextmanager
def _progress_bar() -> Iterator[Callable[[int, int], None] | None]:
    """On a terminal only: a log has no use for it."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    console = Console(stderr=True, soft_wrap=True, markup=False, emoji=False, highlight=False)
    columns = BarColumn(), MofNCompleteColumn(), TimeRemainingColumn()
    with Progress(
        *columns, console=console, transient=True, redirect_stdout=sys.stdout.isatty()
    ) as bar:
        line = bar.add_task("", total=None)
        yield lambda done, total: bar.update(line, completed=done, total=total)
