"""What a batch has finished, kept in its output folder, so that a rerun does only the rest.

A job writes into a scratch folder. Its files are renamed into place and then recorded, so a kill
at any moment leaves whole files, and no record of a file that is not there.
"""

import json
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict
from pathlib import Path
from tempfile import mkdtemp
from typing import Any

import psutil

from cam.diagnostics import Diagnostic
from cam.files import check_writable, unwritable, write_whole
from cam.workflows.batch.digests import digest, own_digest, post_versions
from cam.workflows.batch.folders import Folders
from cam.workflows.batch.task import JobName, Reply, Task
from cam.workflows.paths import protect_inputs

_VERSION = 1  # a record of any other version is simply made again
_HIDDEN = ".chipload"


class Ledger:
    def __init__(self, folder: Path, job: JobName, inputs: Iterable[str]) -> None:
        self._folder, self._records = folder, folder / _HIDDEN / job
        self._inputs = {os.path.normcase(os.path.realpath(each)): each for each in inputs}
        self._folders = Folders()
        check_writable(self._records)
        self._sweep()

    def finished(self, task: Task) -> Reply | None:
        """The earlier reply, if its options and all that it read and wrote are the same."""
        record = self._record(task)
        if record.get("asked") != _asked(task):
            return None
        then = [(self._folders.find(Path(name)), each) for name, each in record["read"].items()]
        then += [(self._folder / name, each) for name, each in record["written"].items()]
        unchanged = all(digest(path) == earlier for path, earlier in then)
        unchanged &= all((self._folder / name).exists() for name in record["older"])
        return Reply(record["result"], record["read"]) if unchanged else None

    @contextmanager
    def scratch(self) -> Iterator[Path]:
        """On the output's own disk, so that a rename is one step."""
        try:
            scratch = Path(mkdtemp(prefix=f"{os.getpid()}-", dir=self._records)).absolute()
        except OSError as error:
            raise unwritable(self._records, error) from error
        try:
            yield scratch
        finally:
            shutil.rmtree(scratch, ignore_errors=True)

    def deliver(self, task: Task, reply: Reply, scratch: Path) -> Reply:
        """Put the files of a job in place, and say which older ones it no longer stands for."""
        made = sorted(each for each in scratch.iterdir() if not each.name.endswith(".partial"))
        written = {each.name: digest(each) for each in made}
        before = self._record(task)
        older = {*before.get("written", ()), *before.get("older", ())} - written.keys()
        older = {name for name in older if os.path.isfile(self._folder / name)}
        for file in made:
            self._protect(self._folder / file.name, reply)
        for file in made:
            _move(file, self._folder / file.name)
        reply.keys["diagnostics"] += map(asdict, _outdated(older))
        if written or older or not reply.failed:
            asked = None if reply.failed else _asked(task)  # what failed is tried again
            files = {"read": reply.read, "written": written, "older": sorted(older)}
            record = {"version": _VERSION, "asked": asked, **files, "result": reply.keys}
            write_whole(scratch / "record", json.dumps(record).encode())
            _move(scratch / "record", self._path(task))
        return reply

    def write(self, name: str, data: bytes) -> None:
        with self.scratch() as scratch:
            write_whole(scratch / name, data)
            _move(scratch / name, self._folder / name)

    def _protect(self, target: Path, reply: Reply) -> None:
        other = self._inputs.get(os.path.normcase(os.path.realpath(target)))
        protect_inputs(target, (other, *reply.read))

    def _path(self, task: Task) -> Path:
        return self._records / f"{task.name}.json"

    def _record(self, task: Task) -> dict[str, Any]:
        with suppress(OSError, ValueError, RecursionError):
            record = json.loads(self._path(task).read_bytes())
            if isinstance(record, dict) and record.get("version") == _VERSION:
                return record
        return {}

    def _sweep(self) -> None:
        """What a killed batch left half done."""
        for scratch in self._records.glob("[0-9]*-*/"):
            if scratch.is_dir() and not _is_alive(scratch.name.partition("-")[0]):
                shutil.rmtree(scratch, ignore_errors=True)


def _move(file: Path, target: Path) -> None:
    try:
        file.replace(target)
    except OSError as error:
        raise unwritable(target, error) from error


def _is_alive(pid: str) -> bool:
    with suppress(psutil.Error, ValueError, OverflowError):
        return bool(psutil.Process(int(pid)).status() != psutil.STATUS_ZOMBIE)
    return False


def _asked(task: Task) -> str:
    asked = (own_digest(), post_versions(), task.source, dict(task.options))
    return json.dumps(asked, sort_keys=True, default=str)


def _outdated(names: set[str]) -> list[Diagnostic]:
    message = (
        f"Left from an earlier run, and not made from the input as it is now: "
        f"{', '.join(sorted(names))}. Delete what you do not mean to keep."
    )
    return [Diagnostic("warning", "outdated-output", message)] if names else []
