"""All that a user's program or file may rely on, as words under a subject.

`python tests/promises/listing.py` adds what is new to listing.txt. It never removes a word.
"""

import dataclasses
import enum
import inspect
import json
import typing
from collections import defaultdict
from pathlib import Path

import typer.main

import cam
import cam.post
from cam.cli import app
from cam.workflows.presets import listing
from cam.workflows.schemas import schema_names, schema_text

FILE = Path(__file__).with_name("listing.txt")
# As docs/posts.md has them; the plain declarations are the keys of a post file's [declare].
POST_VALUES = ("options", "feed_modes", "arc_planes")
POST_METHODS = ("tool_change", "length_offset", "path_mode", "heading", "comment")


def promised():
    lines = (line.partition(": ") for line in FILE.read_text("utf-8").splitlines())
    return {(subject, word) for subject, _, words in lines for word in json.loads(words)}


def offered():
    found = {*_python(cam), *_python(cam.post), *_command("chipload", typer.main.get_command(app))}
    for name in schema_names():
        schema = json.loads(schema_text(name))
        subject = name if name.endswith("-file") else f"{name} --json"
        found |= set(_keys(subject, schema, schema.get("$defs", {})))
    for each in listing(None):
        found |= {(f"--{each.kind}", name) for name in (each.name, *each.aliases)}
    return found


def _python(module):
    for name in module.__all__:
        yield module.__name__, name
        subject, value = f"{module.__name__}.{name}", getattr(module, name)
        if inspect.isfunction(value):
            yield from _parameters(subject, value)
            continue
        for member in _members(value):
            yield subject, member
            if inspect.isfunction(method := getattr(value, member, None)):
                yield from _parameters(f"{subject}.{member}", method)


def _members(cls):
    if cls is cam.post.Post:
        return [name for name in (*POST_VALUES, *POST_METHODS) if hasattr(cls, name)]
    if cls is cam.ChiploadError:
        return list(vars(cls("code", "message")))
    if issubclass(cls, enum.Enum):
        return list(cls.__members__)
    if hasattr(cls, "model_fields"):
        return list(cls.model_fields)
    fields = (
        [field.name for field in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
    )
    return [*fields, *(name for name in vars(cls) if not name.startswith("_"))]


def _parameters(subject, function):
    """What is required is one word, so that one more is a loss too."""
    given = [
        each for each in inspect.signature(function).parameters.values() if each.name != "self"
    ]
    named = [each for each in given if each.kind is not each.VAR_KEYWORD]
    yield subject, "requires " + ",".join(each.name for each in named if each.default is each.empty)
    for place, each in enumerate(given, 1):
        if each.kind is each.VAR_KEYWORD:
            (keywords,) = typing.get_args(typing.get_type_hints(function)[each.name])
            yield from ((subject, name) for name in typing.get_type_hints(keywords))
        else:
            yield subject, each.name if each.kind is each.KEYWORD_ONLY else f"{place}={each.name}"


def _command(subject, command):
    yield subject, "requires " + ",".join(each.opts[0] for each in command.params if each.required)
    for each in command.params:
        flags = (*each.opts, *each.secondary_opts)
        yield from ((subject, flag) for flag in flags if flag.startswith("-"))
    hints = typing.get_type_hints(command.callback) if command.callback else {}
    for name, hint in hints.items():
        for kind in typing.get_args(hint) or (hint,):
            if isinstance(kind, enum.EnumType):
                yield from ((subject, f"{name}={choice.value}") for choice in kind)
    for name, inner in getattr(command, "commands", {}).items():
        yield subject, name
        yield from _command(f"{subject} {name}", inner)


def _keys(subject, schema, shapes, seen=()):
    """Every key of a JSON Schema, by its path, with the values of those that have a choice."""
    if not isinstance(schema, dict) or (reference := schema.get("$ref")) in seen:
        return
    if reference:
        yield from _keys(subject, shapes[reference.rpartition("/")[2]], shapes, (*seen, reference))
    for key, inner in schema.get("properties", {}).items():
        yield subject, key
        for each in (inner, *inner.get("anyOf", ())):
            yield from ((subject, f"{key}={choice}") for choice in each.get("enum", ()))
        yield from _keys(f"{subject} {key}", inner, shapes, seen)
    inside = [schema.get("items"), schema.get("additionalProperties")]
    for inner in (*inside, *schema.get("anyOf", ()), *schema.get("oneOf", ())):
        yield from _keys(subject, inner, shapes, seen)


if __name__ == "__main__":
    words = defaultdict(list)
    for subject, word in sorted(offered() | (promised() if FILE.exists() else set())):
        words[subject].append(word)
    lines = (f"{subject}: {json.dumps(each)}\n" for subject, each in words.items())
    FILE.write_text("".join(lines), "utf-8", newline="\n")
