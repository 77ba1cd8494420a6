"""Mach3 mills and routers. Many are never homed, so there is no G28 or G53."""

from cam.post import FeedMode, Post


class Mach3Mill(Post):
    name = "mach3-mill"
    description = "Mach3 mill or router, three axes"
    dialect = "mach3-mill"
    suffix = ".tap"

    tape_mark = ""
    safe_start = ("G17 {units}", "G90 G91.1 G40 G54 G80")  # without G91.1, I and J follow a setting
    active_comments = ("MSG",)
    tool_limit = 253
    changes_by_hand = True  # M6 may wait while the operator jogs
    feed_modes = (FeedMode.PER_MINUTE,)
    thread_axes = ()
    cycle_forms = ("mach3-mill",)

    def length_offset(self, number: int) -> str:
        return f"G43 H{number}"
