"""Names for a batch's files, of which no two collide on any file system."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path

from cam.shop.job import names_file
from cam.workflows.batch.folders import folded
from cam.workflows.batch.task import Task

_SECOND_SETUP = "-setup2"


def named_apart(tasks: Sequence[Task]) -> list[Task]:
    """Namesakes each gain what tells them apart, so that none passes for the other.

    A name that is still taken gains a number. Inputs without a namesake choose first.
    """
    groups: defaultdict[str, list[int]] = defaultdict(list)
    for at, task in enumerate(tasks):
        groups[folded(task.name)].append(at)
    named, taken = list(tasks), set[str]()
    for _, group in sorted(groups.items(), key=lambda item: (len(item[1]) > 1, item[0])):
        telling = [mark for mark in _MARKS if len({mark(tasks[at]) for at in group}) > 1]
        numbers = count(2)
        for at in group:
            task = tasks[at]
            name = wish = "-".join([task.name, *filter(None, (mark(task) for mark in telling))])
            while _claims(task, name) & taken:
                name = f"{wish}-{next(numbers)}"
            taken |= _claims(task, name)
            named[at] = replace(task, name=name)
    return named


def _claims(task: Task, name: str) -> set[str]:
    suffixes = ("", _SECOND_SETUP) if task.job == "convert" else ("",)
    return {folded(name + suffix) for suffix in suffixes}


def _word(text: str) -> str:
    return re.sub(r"[\W_]+", "-", text).strip("-")[:40]


def _option(key: str) -> Callable[[Task], str]:
    def mark(task: Task) -> str:
        value = str(task.options.get(key, ""))
        return _word(Path(value).stem if names_file(value) else value)

    return mark


_MARKS: tuple[Callable[[Task], str], ...] = (
    lambda task: _word(Path(task.source).parent.name),
    lambda task: _word(Path(task.source).suffix.lower()),
    *map(_option, ("material", "machine", "post", "stock", "thickness", "objective")),
)
