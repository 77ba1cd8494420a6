"""What the manual points at exists: pages, headings, files, commands, flags and the API."""

import re
from urllib.parse import unquote

import pytest
from typer.main import get_command

import cam
import cam.post
from cam.cli import app
from support.manual import PAGES, ROOT, name_of, read_page

REPOSITORY_PATH = re.compile(
    r"(?<![\w./-])(?:cam|tests|benchmarks|samples|grammars|postprocessors|schemas|docs)/[\w./-]*"
)
OTHER_PROGRAMS = ("pip ", "python ", "pytest ", "rs274 ")
each_page = pytest.mark.parametrize("page", PAGES, ids=name_of)


def commands(command, words=()):
    yield words, command
    for name, inner in getattr(command, "commands", {}).items():
        yield from commands(inner, (*words, name))


COMMANDS = dict(commands(get_command(app)))
FLAGS = {"--help"} | {
    flag
    for command in COMMANDS.values()
    for parameter in command.params
    for flag in (*parameter.opts, *parameter.secondary_opts)
}


def linked(page):
    for link in read_page(page).links:
        if not re.match(r"https?://", link):
            path, _, anchor = unquote(link).partition("#")
            yield (page.parent / path).resolve() if path else page, anchor


@pytest.mark.parametrize("page", [*PAGES, ROOT / "benchmarks/cycle-time/README.md"], ids=name_of)
def test_links_resolve(page):
    broken = [
        f"{name_of(target)}#{anchor}"
        for target, anchor in linked(page)
        if not target.exists() or (anchor and anchor not in read_page(target).anchors)
    ]
    assert broken == []


def test_every_page_is_at_most_two_links_from_the_readme():
    near = {target for target, _ in linked(PAGES[0])} & set(PAGES)
    assert [page for page in (ROOT / "docs").glob("*.md") if page not in near] == []
    further = {target for page in near for target, _ in linked(page)}
    assert [name_of(page) for page in PAGES[1:] if page not in near | further] == []


@each_page
def test_named_commands_flags_and_files_exist(page):
    read = read_page(page)
    ours = " \n".join(span for span in read.spans if not span.startswith(OTHER_PROGRAMS))
    assert set(re.findall(r"(?<![\w-])--[a-z][a-z-]*", ours)) <= FLAGS
    assert {(name,) for name in re.findall(r"^chipload ([a-z][\w-]*)", ours, re.M)} <= set(COMMANDS)
    code = " ".join([*read.spans, *(block.text for block in read.blocks if block.language == "sh")])
    assert [path for path in REPOSITORY_PATH.findall(code) if not (ROOT / path).exists()] == []


def test_pages_that_the_source_names_exist():
    sources = [*(ROOT / "cam").rglob("*.py"), *(ROOT / "grammars").glob("*.lark")]
    text = "\n".join(path.read_text("utf-8") for path in sources)
    named = set(re.findall(r"\bdocs/[\w/-]+\.md", text))
    assert named
    assert named <= set(map(name_of, PAGES))


def test_the_api_page_names_all_that_is_public():
    spans = read_page(ROOT / "docs/api.md").spans
    named = {re.match(r"(?:cam\.)?(\w*)", span)[1] for span in spans}
    assert {*cam.__all__, *cam.post.__all__} <= named


@each_page
def test_only_public_names_of_the_package_are_used(page):
    read = read_page(page)
    code = " ".join([*read.spans, *(block.text for block in read.blocks)])
    used = set(re.findall(r"(?<!python -m )\bcam\.(\w+)", code))
    assert used <= {*cam.__all__, "__all__", "__version__", "post", "postprocessors"}
