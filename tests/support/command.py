"""Running the command line in this process."""

import json

from typer.testing import CliRunner

from cam.cli import app


def chipload(*arguments, stdin=None):
    return CliRunner().invoke(app, list(map(str, arguments)), stdin, catch_exceptions=False)


def chipload_json(*arguments):
    """The exit status, and the one object printed."""
    done = chipload(*arguments, "--json")
    return done.exit_code, json.loads(done.stdout)
