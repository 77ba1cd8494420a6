"""Each page's commands and examples, run from top to bottom in a folder that holds samples/."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
from typer.main import get_command

from cam.cli import app
from support.command import chipload
from support.manual import PAGES, name_of, read_page

FILE_LANGUAGES = {"toml", "csv", "profile", "gcode", "apt", "ini"}
MARK = re.compile(r"exit status (?P<status>\d)|(?P<not_run>not run: needs .+)")
REACHES_OUT = re.compile(r"--port|--scheduler|\b(send|receive)\(|scheduler=")


class Reader:
    """Does what a page says."""

    def __init__(self, page):
        self.page = page
        self.names = {"__name__": "example"}
        self.unused = {}  # files that the page gave, and nothing has read yet

    def follow(self, block):
        place = f"{name_of(self.page)}:{block.line}"
        if block.language == "text":
            self._find(block, place)
        elif block.file and block.language != "sh":
            self._write(block)
        elif block.language == "sh":
            for line in block.text.replace("\\\n", " ").splitlines():
                self._command(line, place)
        elif block.language == "python":
            self._use(block.text, place)
            exec(compile("\n" * block.line + block.text, self.page, "exec"), self.names)
        else:
            problem = "names no file" if block.language in FILE_LANGUAGES else "is of no known kind"
            pytest.fail(f"{place}: the block {problem}, so nothing would check it")

    def _find(self, block, place):
        assert not re.search(r"^(\$ )?chipload \w", block.text, re.M), f"{place}: use a sh block"
        if block.file:
            assert block.text in Path(block.file).read_text("utf-8"), place

    def _write(self, block):
        path = Path(block.file)
        path.parent.mkdir(parents=True, exist_ok=True)
        before = path.read_text("utf-8") + "\n" if path.exists() else ""
        path.write_text(before + block.text, "utf-8")
        self.unused[block.file] = block

    def _command(self, line, place):
        if not line.startswith("chipload "):
            assert "chipload " not in line.partition("#")[0], f"{place}: '{line}' would not run"
            return
        arguments, mark = shlex.split(line, comments=True)[1:], MARK.search(line)
        if mark and mark["not_run"]:
            parse(arguments)
            return
        self._use(" ".join(arguments), place)
        done = chipload(*arguments)
        expected = int(mark["status"]) if mark else 0
        assert done.exit_code == expected, f"{place}: {line}\n{done.output}"

    def _use(self, text, place):
        assert not REACHES_OUT.search(text), f"{place}: only a command marked 'not run' may do that"
        words = {word.rstrip("/") for word in re.findall(r"[\w./-]+", text)}
        for name in list(self.unused):
            if name in self.unused and words & {name, *map(Path.as_posix, Path(name).parents[:-1])}:
                self._use(self.unused.pop(name).text, place)  # it may name further files


def parse(arguments):
    """Checks the flags and their values, and runs nothing."""
    command = get_command(app)
    while hasattr(command, "commands"):
        command, arguments = command.commands[arguments[0]], arguments[1:]
    command.make_context("chipload", arguments)


@pytest.mark.parametrize("page", [p for p in PAGES if read_page(p).blocks], ids=name_of)
def test_a_page_can_be_followed(page, here, samples):
    shutil.copytree(samples, here / "samples")
    reader = Reader(page)
    for block in read_page(page).blocks:
        reader.follow(block)
    assert not list(reader.unused), "no later command reads these files"


def test_a_wrong_flag_is_found_without_running_the_command():
    parse(["send", "missing.nc", "--port", "PORT"])
    with pytest.raises(Exception, match="No such option"):
        parse(["send", "missing.nc", "--port", "PORT", "--misspelt"])
