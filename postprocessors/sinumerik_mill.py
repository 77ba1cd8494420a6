"""Sinumerik 828D and 840D mills."""

from cam.post import Plane

from .sinumerik import Sinumerik


class SinumerikMill(Sinumerik):
    name = "sinumerik-mill"
    description = "Sinumerik 828D or 840D mill, three axes"
    dialect = "sinumerik-mill"

    safe_start = ("G17 {units} G90 G40 G54",)
    machine_home = ("G75 Z0.",)  # the builder's fixed point; the value is ignored
    arc_planes = (Plane.XY,)  # G18 and G19 would turn the tool's length onto another axis
    cycle_forms = ("sinumerik-mill",)

    def length_offset(self, number: int) -> str:
        return "D1"
