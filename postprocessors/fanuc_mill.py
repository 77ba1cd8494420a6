"""Fanuc machining centres."""

from cam.post import FeedMode, Post


class FanucMill(Post):
    name = "fanuc-mill"
    description = "Fanuc machining centre, three axes"
    dialect = "fanuc-mill"

    program_number = "O1000"
    most_decimals = 4
    block_number_limit = 9999
    safe_start = ("{units}", "G17 G40 G49 G80 G90", "G54")
    home = ("G91 G28 Z0.", "G90")
    power_on_path_mode = "G64"
    dwell_address = "X"  # P counts milliseconds, and takes no point
    feed_modes = (FeedMode.PER_MINUTE, FeedMode.INVERSE_TIME)  # G95 is an option
    cycle_forms = ("fanuc-mill",)
    rigid_tap: tuple[str, ...] = ("M29 {rpm}", "G98 G84 {z} {r} {feed}", "G80")
    left_hand_tap: tuple[str, ...] = ("M29 {rpm}", "G98 G74 {z} {r} {feed}", "G80")
    tap_stops_spindle = True
    tool_limit = 999

    def length_offset(self, number: int) -> str:
        return f"G43 H{number}"
