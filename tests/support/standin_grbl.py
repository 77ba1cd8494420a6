"""A strict Grbl 1.1 on a pseudo-terminal, written from the protocol's facts.

    with StandinGrbl(faults={3: "error:20"}) as grbl:
        ...  # open grbl.port

`faults` maps the count of a program line, from 1, to `error:N`, `ALARM:N`, `reset`, `lost-ok`,
`extra-ok`, `silence`, `unplug`, `garbage` or `door`. The key 0 applies `silence` or `garbage`
from the start. `lines` are the lines run, without a sender's `$G` and `G4P0`; `received` has
all. `holds` counts feed holds, and `lost` the bytes dropped by a full buffer or an EEPROM write.
"""

import os
import re
import select
import threading
import time

from support.pty import open_pty

BANNER = "\r\nGrbl 1.1h ['$' for help]"
SETTINGS = {11: 0.01, 12: 0.002, 20: 0, 30: 1000, 32: 0, 110: 3000, 111: 2500, 112: 600}
SETTINGS |= {120: 100, 121: 90, 122: 50, 130: 300, 131: 180, 132: 45}
NOISE = b"\xf8\x80\x00\xfe\x98\x86"
PLANNER_BLOCKS = 15


class StandinGrbl:
    def __init__(self, faults=None, state="Idle", boot_s=0.0, move_s=0.001, leftover=b""):
        self.faults, self.state, self.settings = faults or {}, state, dict(SETTINGS)
        self.boot_s, self.move_s = boot_s, move_s
        self.lines, self.received = [], []
        self.holds = self.polls = self.lost = self.peak_bytes = self._count = 0
        self.paused = None  # "Hold:0" or "Door:1"
        self._buffer = bytearray(leftover)
        self._dead = self.faults.get(0)
        self._moves, self._move_ends = 0, 0.0
        self._deaf_until = 0.0
        self._task = None
        self._stop = threading.Event()

    def __enter__(self):
        self._master, self._slave, self.port = open_pty()
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._stop.set()
        self._thread.join()
        os.close(self._slave)

    @property
    def moving(self):
        return self._moves > 0

    def resume(self):
        """The cycle start button."""
        self.paused = None

    def _serve(self):
        while not self._stop.is_set() and self._dead != "unplug":
            self._listen(0.001)
            self._move()
            self._work()
        while self._dead != "unplug" and self._listen(0.02):  # a last feed hold
            pass
        os.close(self._master)

    def _listen(self, wait_s):
        if not select.select([self._master], [], [], wait_s)[0]:
            return False
        data = os.read(self._master, 4096)
        if self.boot_s:  # the first byte stands for the reset by DTR
            time.sleep(self.boot_s)
            self.boot_s = 0.0
            self._say(BANNER)
            return True
        if self._dead == "garbage":
            self._write(NOISE)
        for byte in data:
            self._take(byte)
        return True

    def _take(self, byte):
        if time.monotonic() < self._deaf_until and byte != ord("!"):
            self.lost += byte != ord("?")
        elif byte == ord("?"):
            self.polls += 1
            state = self.paused or ("Run" if self.moving else self.state)
            self._say(f"<{state}|MPos:0.000,0.000,0.000|FS:0,0>")
        elif byte == ord("!"):
            self.holds += 1
            if self.state == "Idle":
                self.paused = "Hold:0"
        elif byte == ord("~"):
            self.resume()
        elif byte == 0x18:
            self._reset()
        elif byte < 0x80 and len(self._buffer) >= 128:
            self.lost += 1
        elif byte < 0x80:
            self._buffer.append(byte)
            self.peak_bytes = max(self.peak_bytes, len(self._buffer))

    def _write(self, data):
        try:
            os.write(self._master, data)
        except BlockingIOError:
            return  # nobody reads

    def _say(self, text):
        if not self._dead:
            self._write(text.encode() + b"\r\n")

    def _reset(self):
        self._buffer.clear()
        self._moves, self.paused = 0, None
        self._say(BANNER)

    def _move(self):
        if self._moves and not self.paused and time.monotonic() >= self._move_ends:
            self._moves -= 1
            self._move_ends = time.monotonic() + self.move_s

    def _work(self):
        if self._dead or self.paused:
            return
        if self._task is None and (end := re.search(rb"[\r\n]", self._buffer)):
            raw = self._buffer[: end.start()].decode()
            del self._buffer[: end.end()]
            self._task = self._line(re.sub(r"\([^)]*\)?|;.*|[\x00- /]", "", raw).upper())
        if self._task and next(self._task, "done") == "done":
            self._task = None

    def _line(self, line):
        """Yields while the line keeps the parser busy."""
        self.received.append(line)
        own = line in ("", "G4P0") or line.endswith("$G")
        self._count += not own
        fault = "" if own else self.faults.get(self._count, "")
        if self._interrupts(fault):
            return
        if error := self._refusal(line):
            self._say(f"error:{error}")
            return
        if not own:
            self.lines.append(line)
        yield from self._system(line) if line.startswith("$") else self._gcode(line)
        if fault != "lost-ok":
            self._say("ok\r\nok" if fault == "extra-ok" else "ok")
        if line.startswith("$RST"):
            self._reset()

    def _interrupts(self, fault):
        if fault in ("silence", "unplug", "garbage"):
            self._dead = fault
        elif fault == "reset":
            self._reset()
        elif fault.startswith("error"):
            self._say(fault)
        elif fault.startswith("ALARM"):
            self._say(fault)
            self._buffer.clear()
            self.state, self._moves = "Alarm", 0
        else:
            self.paused = "Door:1" if fault == "door" else None
            return False
        return True

    def _refusal(self, line):
        if len(line) > 79:
            return 11
        if line.startswith("$"):
            return 8 if self.moving and line != "$G" else 0
        if line and self.state == "Alarm":
            return 9
        if not re.fullmatch(r"([A-Z][-+]?(\d+\.?\d*|\.\d+))*", line):
            return 1
        return 0

    def _system(self, line):
        if line == "$G":
            self._say("[GC:G0 G54 G17 G21 G90 G94 M5 M9 T0 F0 S0]")
        elif line == "$I":
            self._say("[VER:1.1h.20190830:]\r\n[OPT:V,15,128]")
        elif line == "$$":
            self._say("\r\n".join(f"${n}={value}" for n, value in self.settings.items()))
        elif line in ("$X", "$H"):
            self.state = "Idle"
        elif "=" in line and not line.startswith("$J"):
            yield from self._write_eeprom()

    def _gcode(self, line):
        words = [(w[0], float(w[1:])) for w in re.findall(r"[A-Z][^A-Z]+", line)]
        stores = any(("G", g) in words for g in (10, 28.1, 30.1))
        if stores or ("G", 4) in words or "M" in line:
            while self.moving:
                yield
        if stores:
            yield from self._write_eeprom()
        elif self.state == "Check":
            return
        elif ("G", 4) in words:
            yield from self._wait(dict(words).get("P", 0))
        elif re.search("[XYZ]", line):
            while self._moves >= PLANNER_BLOCKS:
                yield
            if not self._moves:
                self._move_ends = time.monotonic() + self.move_s
            self._moves += 1
        if ("M", 0) in words:
            self.paused = "Hold:0"
            yield

    def _write_eeprom(self):
        # On a real line, what follows such a command is still on its way during the write.
        self.lost += len(self._buffer)
        self._buffer.clear()
        self._deaf_until = time.monotonic() + 0.02
        yield from self._wait(0.02)

    def _wait(self, seconds):
        until = time.monotonic() + seconds
        while time.monotonic() < until:
            yield
