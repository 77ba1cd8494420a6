"""Files, folders, patterns and job lists, as one list of tasks."""

import glob
import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

from cam.diagnostics import ChiploadError, Diagnostic
from cam.workflows.batch.task import JobName, Task

MOST_INPUTS = 100_000
_WANTED = {
    "convert": re.compile(r".+\.(dxf|profile)", re.IGNORECASE),
    "simulate": re.compile(
        r".+\.(nc[c\d]?|ngc|tap|cnc|g|gc|gcode|txt|ptp|min|mpf|eia|iso|prg|din|\d+"
        r"|apt|cl|cls|ncl|toolpath(-setup2)?\.json)|O?\d+",
        re.IGNORECASE,
    ),
}
_NOUNS = {"convert": ".dxf or .profile file", "simulate": "NC program"}
_OURS = (".csv", ".html", ".svg")  # so that a rerun beside its own results says the same


def is_many(job: JobName, names: Sequence[str]) -> bool:
    """Whether the names are anything but one file."""
    return len(names) != 1 or _is_group(names[0]) or _is_job_list(job, names[0])


def find_tasks(
    job: JobName, names: Iterable[str], options: Mapping[str, Any]
) -> tuple[list[Task], list[Diagnostic]]:
    """A name that finds nothing becomes a refused task. The notes say what was left out."""
    search = _Search(job, options)
    tasks = []
    for task in (task for name in names for task in search.tasks_at(name)):
        tasks.append(task)
        if len(tasks) > MOST_INPUTS:
            message = f"A batch takes up to {MOST_INPUTS:,} inputs. Name a smaller folder."
            raise ChiploadError("too-large", message)
    if "stock" in options and job == "simulate":  # a second setup cuts what the one before leaves
        tasks[1:] = [
            replace(task, options={**options, "first_setup": before.source})
            for before, task in pairwise(tasks)
        ]
    return tasks, search.notes()


def _is_group(name: str) -> bool:
    return os.path.isdir(name) or bool(re.search(r"[*?[]", name) and not os.path.isfile(name))


def _is_job_list(job: JobName, name: str) -> bool:
    return job == "convert" and name.lower().endswith((".csv", ".tsv", ".xlsx", ".xls", ".ods"))


class _Search:
    def __init__(self, job: JobName, options: Mapping[str, Any]) -> None:
        self._job, self._options = job, options
        self._seen: set[str] = set()
        self._passed_over: Counter[str] = Counter()
        self._notes: list[Diagnostic] = []

    def tasks_at(self, name: str) -> Iterator[Task]:
        files = sorted(self._files_at(name), key=_order) if _is_group(name) else [name]
        if not files:
            message = f"There is no {_NOUNS[self._job]} here. Check the folder or the pattern."
            yield self._task(name, Diagnostic("error", "no-input", message))
        for file in files:
            if (key := os.path.normcase(Path(file).absolute())) not in self._seen:
                self._seen.add(key)
                yield from (
                    self._listed(file) if _is_job_list(self._job, file) else [self._task(file)]
                )

    def notes(self) -> list[Diagnostic]:
        if not self._passed_over:
            return self._notes
        kinds = ", ".join(f"{n} {kind}" for kind, n in self._passed_over.most_common(8))
        message = f"Files of other kinds were passed over: {kinds}. A pattern can name them."
        return [*self._notes, Diagnostic("info", "passed-over", message)]

    def _task(self, source: str, refusal: Diagnostic | None = None) -> Task:
        name = Path(source).stem
        if self._job == "convert":
            name = name.replace(".toolpath", "")
        return Task(job=self._job, source=source, name=name, options=self._options, refusal=refusal)

    def _listed(self, file: str) -> list[Task]:
        from cam.workflows.batch.job_list import read_job_list

        try:
            tasks, notes = read_job_list(Path(file), self._options)
        except ChiploadError as error:
            return [self._task(file, error.diagnostic)]
        self._notes += notes
        return tasks

    def _files_at(self, name: str) -> Iterator[str]:
        if os.path.isdir(name):
            yield from filter(self._is_wanted, self._files_under(name))
            return
        for match in glob.iglob(_in_any_case(name), recursive=True):  # noqa: PTH207 - may be absolute
            if os.path.isdir(match):
                yield from self._files_at(match)
            elif not name.endswith("*") or self._is_wanted(match):
                yield str(Path(match))

    def _files_under(self, folder: str) -> Iterator[str]:
        """Without hidden files and folders, such as the lock files of CAD programs."""
        for parent, folders, files in os.walk(folder, onerror=self._note_unreadable):
            folders[:] = [each for each in folders if not each.startswith(".")]
            yield from (
                str(Path(parent, each)) for each in files if not each.startswith((".", "~$"))
            )

    def _note_unreadable(self, error: OSError) -> None:
        message = f"Cannot look into {error.filename}: {error.strerror}. Check its permissions."
        self._notes.append(Diagnostic("error", "unreadable", message))

    def _is_wanted(self, file: str) -> bool:
        path = Path(file)
        wanted = bool(_WANTED[self._job].fullmatch(path.name))
        if not wanted and path.suffix.lower() not in _OURS:
            self._passed_over[path.suffix.lower() or "without a suffix"] += 1
        return wanted


def _in_any_case(pattern: str) -> str:
    """`*.dxf` finds A.DXF, as it does on Windows."""
    folder, name = os.path.split(pattern)
    either = re.sub(
        r"\[.*?]|[A-Za-z]", lambda m: m[0] if m[0][1:] else f"[{m[0]}{m[0].swapcase()}]", name
    )
    return str(Path(folder, either))


def _order(file: str) -> tuple[object, ...]:
    """The same on every system, with part9 before part10 and a first setup before its second."""
    path = Path(file)
    pieces = re.split(r"([0-9]+)", path.stem.casefold())
    stem = [int(piece) if at % 2 else piece for at, piece in enumerate(pieces)]
    return path.parent.as_posix().casefold(), stem, file
