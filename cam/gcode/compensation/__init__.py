"""Corner words, and cutter and nose-radius compensation; see docs/reference/compensation.md."""

from cam.gcode.compensation.codes import CODES, HANDLERS, is_idle

__all__ = ["CODES", "HANDLERS", "is_idle"]
