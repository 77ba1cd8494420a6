"""Fanuc lathes with G-code system A."""

from cam.post import FeedMode, Post


class FanucLathe(Post):
    name = "fanuc-lathe"
    description = "Fanuc lathe, G-code system A"
    dialect = "fanuc-lathe"

    program_number = "O1000"
    most_decimals = 4
    block_number_limit = 9999
    safe_start: tuple[str, ...] = ("{units}", "G18 G40 G54 G80")
    home = ("G28 U0.", "G28 W0.")  # X first, to clear the work and the tailstock
    power_on_path_mode = "G64"
    feed_modes = (FeedMode.PER_MINUTE, FeedMode.PER_REV)
    cycle_forms = ("fanuc-lathe",)
    rigid_tap: tuple[str, ...] = ("M29 {rpm}", "G84 {z} R0. {lead}", "G80")  # R is relative
    tap_stops_spindle = True

    def tool_change(self, number: int) -> str:
        return f"T{number:02d}{number:02d}"
