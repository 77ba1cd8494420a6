"""Hostile sizes and runaways, each with the code of its refusal.

Run as a program, it tries them all under a cap on memory, and prints what became of each.
"""

import io
import json
import sys
from contextlib import suppress
from pathlib import Path

import cam
from cam.spreadsheet import read_sheet

MEMORY_CAP_BYTES = 1 << 30  # beyond what the libraries take
CPU_CAP_S = 300


def dxf(draw):
    import ezdxf

    document, text = ezdxf.new("R2010", units=4), io.StringIO()
    draw(document, document.modelspace())
    document.write(text)
    return text.getvalue()


def nested(depth, copies):
    def draw(document, space):
        document.blocks.new("B0").add_circle((0, 0), 1)
        for level in range(1, depth):
            block = document.blocks.new(f"B{level}")
            for _ in range(copies):
                block.add_blockref(f"B{level - 1}", (0, 0))
        space.add_blockref(f"B{depth - 1}", (0, 0))

    return lambda: dxf(draw)


def array(size, fill):
    def draw(document, space):
        fill(document.blocks.new("B"))
        space.add_blockref("B", (0, 0)).grid((size, size), (5, 5))

    return lambda: dxf(draw)


def zigzag(count):
    return [(n, n % 2) for n in range(count)]


def program(blocks):
    return f"G21|{blocks}|M30|".replace("|", "\n")


def with_file(keyword):
    def read(path):
        path.with_name("part.nc").write_text(program("G0 X1. Y1."), encoding="utf-8")
        return cam.simulate(path.with_name("part.nc"), **{keyword: path})

    return read


def in_dialect(dialect):
    return lambda path: cam.simulate(path, dialect=dialect)


FANUC, SINUMERIK, MACHINE = (
    in_dialect("fanuc-mill"),
    in_dialect("sinumerik-mill"),
    with_file("machine"),
)
ENTITIES = "0\nSECTION\n2\nENTITIES\n{}0\nENDSEC\n0\nEOF\n"
DOUBLING = "".join(
    f"define {'a' * n}\n{'a' * (n + 1)}\n{'a' * (n + 1)}\nend\n" for n in range(1, 19)
)
PECKS = "G1 F99.|G83 X1. Z-190. R0. Q0.1"

# By file name: its text, or its size in bytes; the reader; the code.
CASES = {
    "large.dxf": (51_000_000, cam.inspect, "too-large"),
    "large.toml": (2_000_000, MACHINE, "too-large"),
    "large.tbl": (3_000_000, with_file("tools"), "too-large"),
    "large.csv": (101_000_000, read_sheet, "too-large"),
    "lines.dxf": (lambda: ENTITIES.format("\n" * 9_000_000), cam.inspect, "too-large"),
    "entities.dxf": (lambda: ENTITIES.format("0\nLINE\n" * 260_000), cam.inspect, "too-large"),
    "deep.dxf": (nested(40, 1), cam.inspect, "nesting-limit"),
    "doubling.dxf": (nested(30, 2), cam.inspect, "too-large"),
    "array.dxf": (
        array(30_000, lambda block: block.add_circle((0, 0), 1)),
        cam.inspect,
        "too-large",
    ),
    "hatches.dxf": (
        array(200, lambda block: block.add_hatch().paths.add_polyline_path(zigzag(500))),
        cam.inspect,
        "too-large",
    ),
    "texts.dxf": (
        array(200, lambda block: block.add_mtext("\\S/" * 5000)),
        cam.inspect,
        "too-large",
    ),
    "spline.dxf": (lambda: dxf(lambda _, s: s.add_spline(zigzag(2500))), cam.inspect, "too-large"),
    "huge.profile": (f"cylinder D{'9' * 300} L1", cam.inspect, "profile-text"),
    "brackets.profile": (f"cylinder D{'(' * 400}1{')' * 400} L1", cam.inspect, "profile-text"),
    "doubling.profile": (
        f"{DOUBLING}define {'a' * 19}\ncylinder D9 L1\nend\na\n",
        cam.inspect,
        "too-large",
    ),
    "endless.nc": (lambda: "G1X1" * 500_000, cam.simulate, "line-too-long"),
    "wide.nc": (lambda: program("G1X1" * 200_000), cam.simulate, "line-too-long"),
    "brackets.nc": (program(f"#1={'[' * 1900}1{']' * 1900}"), FANUC, "nesting-limit"),
    "brackets.mpf": (f"R1={'-' * 200}1\nM30\n", SINUMERIK, "nesting-limit"),
    "recursive.nc": (program("M98 P1|M30|O1|M98 P1|M99"), FANUC, "call-limit"),
    "repeats.nc": (program("M98 P1 L9999|M30|O1|M98 P2 L9999|M99|O2|M99"), FANUC, "loop-limit"),
    "steps.nc": (program("G1 F99.|G83 X1. Z-900. R0. Q0.001"), FANUC, "cycle-limit"),
    "missed.nc": (program("N1 #1=#1+0.3|G0 X#1|IF[#1EQ10]GOTO2|GOTO1|N2"), FANUC, "loop-limit"),
    "pecks.nc": (program(f"WHILE[#1LT5]DO1|#1=#1-1|{PECKS}|G80|END1"), FANUC, "loop-limit"),
    "doubling.ngc": (
        program(
            "G91|o1 sub|G0 X1|o2 if [#1]|"
            + "o1 call [#1-1]|" * 2
            + "o2 endif|o1 endsub|o1 call [40]"
        ),
        in_dialect("linuxcnc-mill"),
        "loop-limit",
    ),
    "repeats.mpf": (
        "G91\nAA: G0 X1\nREPEAT AA P=9999\nREPEAT AA P=9999\nM30\n",
        SINUMERIK,
        "loop-limit",
    ),
    "array.mpf": ("DEF REAL AA[99999,99999]\nM30\n", SINUMERIK, "bad-value"),
    "lines.apt": (lambda: "GOTO/1,2,3" + "\n" * 4_000_000, cam.simulate, "too-large"),
    "continued.apt": ("GOTO/1,$\n" + "1,$\n" * 9000, cam.simulate, "syntax"),
    "brackets.json": ('{"job": ' + "[" * 100_000, cam.simulate, "bad-toolpath"),
    "rows.json": (lambda: '{"rows": [' + "{}," * 3_000_000, cam.simulate, "too-large"),
    "brackets.toml": ("version = " + "[" * 100_000, MACHINE, "bad-shop-file"),
    "dotted.toml": ("a." * 400_000 + "a = 1", MACHINE, "bad-shop-file"),
    "loop.ini": ("[TRAJ]\n#INCLUDE loop.ini\n#INCLUDE loop.ini\n", MACHINE, "bad-shop-file"),
    "rows.csv": (lambda: "a\n" + "1\n" * 2_000_000, read_sheet, "too-large"),
    "cell.csv": (lambda: "a\n" + "1" * 2_000_000, read_sheet, "bad-table"),
}


def outcome(path, content, read):
    if isinstance(content, int):
        with path.open("wb") as file:
            file.truncate(content)
    else:
        path.write_bytes((content() if callable(content) else content).encode())
    try:
        read(path)
    except cam.ChiploadError as error:
        return error.diagnostic.code
    except Exception as error:
        return repr(error)[:200]
    finally:
        path.unlink()
    return "accepted"


def cap():
    """Only Linux says how much address space the libraries have taken, and enforces a cap."""
    import ezdxf  # noqa: F401 - with numpy, whose threads reserve much and use little

    with suppress(ImportError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CPU, (CPU_CAP_S, CPU_CAP_S))
        pages = int(Path("/proc/self/statm").read_text(encoding="ascii").split()[0])
        most_bytes = pages * resource.getpagesize() + MEMORY_CAP_BYTES
        resource.setrlimit(resource.RLIMIT_AS, (most_bytes, most_bytes))


if __name__ == "__main__":
    cap()
    for name, (content, read, code) in CASES.items():
        print(json.dumps([name, outcome(Path(sys.argv[1]) / name, content, read), code]))
