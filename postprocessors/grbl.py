"""Grbl 1.1: no tool changer, no cycles, one path mode."""

from cam.post import FeedMode, Post
from cam.toolpath.model import Move


class Grbl(Post):
    name = "grbl"
    description = "Grbl 1.1 router or mill, tools changed by hand"
    dialect = "grbl"

    tape_mark = ""
    safe_start = ("G17 {units} G90 G54",)
    active_comments = ("MSG", "DEBUG", "PRINT")  # grblHAL and senders act on these
    tool_limit = 255
    changes_by_hand = True
    most_decimals = 4  # it reads about eight digits, and 79 characters a line
    spindle_wait_s = 3.0
    feed_modes = (FeedMode.PER_MINUTE, FeedMode.INVERSE_TIME)
    has_mist = False  # M7 is an error unless it was compiled in
    thread_axes = ()
    compensates = False

    def tool_change(self, number: int) -> str:
        return f"T{number} M0"

    def path_mode(self, move: Move) -> str:
        return ""
