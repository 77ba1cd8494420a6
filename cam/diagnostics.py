"""What every stage tells the user: notes, warnings, and the error that stops it."""

import os
from dataclasses import dataclass
from typing import Literal

Severity = Literal["info", "warning", "error"]


@dataclass(frozen=True, slots=True)
class Diagnostic:
    """One message. `code` is stable; `message` names the place, the cause and a remedy."""

    severity: Severity
    code: str
    message: str
    line: int | None = None


class ChiploadError(Exception):
    """A refusal. Bad input raises this and nothing else."""

    def __init__(self, code: str, message: str, line: int | None = None) -> None:
        super().__init__(code, message, line)
        self.diagnostic = Diagnostic("error", code, message, line)

    def __str__(self) -> str:
        line = self.diagnostic.line
        return (f"line {line}: " if line else "") + self.diagnostic.message


def as_diagnostic(error: Exception) -> Diagnostic:
    """Whatever stopped one input, as a message."""
    if isinstance(error, ChiploadError):
        return error.diagnostic
    if isinstance(error, OSError):
        return Diagnostic("error", "unreadable", f"{error}. Check the path.")
    if isinstance(error, MemoryError):
        message = "The computer ran out of memory on this file. Close other programs, or split it."
        return Diagnostic("error", "out-of-memory", message)
    if os.environ.get("CHIPLOAD_TRACEBACK"):
        raise error
    message = (
        f"Chipload itself failed ({type(error).__name__}: {error}). Please report this with the "
        "file; CHIPLOAD_TRACEBACK=1 shows where it happened."
    )
    return Diagnostic("error", "internal", message)
