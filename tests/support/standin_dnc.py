"""A strict RS-232 control on a pseudo-terminal. It shares no code with the product.

    with Control(pause_every=80) as control:   # reads a tape
        ...send to control.port...
    assert control.arrived == tape and not control.overflowed

    with Control(punch=punched(tape)) as control:   # punches one, once the port is open
        ...receive from control.port...

A starved thread can only make it more lenient. What waits when its XOFF has been written does not
count as following the XOFF, and the line's rate is judged from a time taken before the XON.
"""

import os
import random
import select
import struct
import threading
import time

from support.pty import open_pty

XON, XOFF = b"\x11", b"\x13"
TOLERATED = 10
GARBAGE = b"\xf8\x80\x78\xfe\x06\x98\xe6\x1e" * 4


def with_parity(data):
    return bytes(byte | (byte.bit_count() % 2) << 7 for byte in data)


def punched(tape):
    return b"\x12" + bytes(20) + tape + bytes(20) + b"\x14"


class Control:
    """`then` is "silence", "hold" (XOFF for good), "unplug" or "garbage". It happens once `after`
    characters have arrived, or when `punch` is out. `dc1` asks for the tape, and must be awaited.
    `characters_per_s` makes it overflow when fed faster than a line could.
    """

    def __init__(
        self,
        *,
        seed=0,
        pause_every=0,
        pause_s=0.02,
        parity=False,
        dc1=False,
        punch=b"",
        then="silence",
        after=None,
        characters_per_s=None,
    ):
        self.random = random.Random(seed)
        self.pause_every, self.pause_s, self.parity = pause_every, pause_s, parity
        self.dc1, self.punch, self.then, self.after = dc1, punch, then, after
        self.characters_per_s = characters_per_s
        self.arrived = b""
        self.after_xoff = []  # characters, for each pause
        self.overflowed = False
        self._done = threading.Event()

    def __enter__(self):
        self._master, self._slave, self.port = open_pty()
        import fcntl
        import termios

        # Packet mode shows the flush with which a port is opened; earlier output would be lost.
        fcntl.ioctl(self._master, termios.TIOCPKT, struct.pack("i", 1))
        self._opened = False
        self._since = (time.perf_counter(), 0)
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._done.set()
        self._thread.join()
        if self._master is not None:
            self._drain()
            os.close(self._master)
        os.close(self._slave)

    def _run(self):
        while not (self._opened or self.arrived or self._done.is_set()):
            self._read(0.01)
        if self.dc1:
            self._done.wait(0.03)
            self._drain()
            self.overflowed |= bool(self.arrived)
            self._resume()
        self._write(self.punch)
        if self.punch and self.after is None:
            self._fail()
            return
        pause_at = self._next_pause()
        while not self._done.is_set():
            self._read(0.01)
            if self.after is not None and len(self.arrived) >= self.after:
                self._fail()
                return
            if len(self.arrived) >= pause_at:
                self._pause(self.random.uniform(0.5, 1.5) * self.pause_s)
                self._resume()
                pause_at = self._next_pause()

    def _next_pause(self):
        if not self.pause_every:
            return float("inf")
        return len(self.arrived) + self.random.randint(1, 2 * self.pause_every)

    def _pause(self, seconds):
        self._write(XOFF)
        self._drain()
        before = len(self.arrived)
        self._done.wait(seconds)
        self._drain()
        self.after_xoff.append(len(self.arrived) - before)
        if self.after_xoff[-1] > TOLERATED:
            self.overflowed = True
            self.arrived = self.arrived[: before + TOLERATED]

    def _resume(self):
        self._since = (time.perf_counter(), len(self.arrived))
        self._write(XON)

    def _fail(self):
        if self.then == "hold":
            self._pause(None)
        elif self.then == "unplug":
            self._await_read()
            os.close(self._master)
            self._master = None
        elif self.then == "garbage":
            os.write(self._master, GARBAGE)
        while self._master is not None and not self._done.is_set():
            self._read(0.01)

    def _await_read(self):
        """Hanging up discards what the other end has yet to read."""
        while select.select([self._slave], [], [], 0)[0] and not self._done.wait(0.005):
            pass

    def _write(self, data):
        data = with_parity(data) if self.parity else data
        while data and not self._done.is_set():
            if select.select([], [self._master], [], 0.01)[1]:
                data = data[os.write(self._master, data[:256]) :]

    def _drain(self):
        while self._read(0):
            pass

    def _read(self, timeout_s):
        if not select.select([self._master], [], [], timeout_s)[0]:
            return False
        packet = os.read(self._master, 4096)
        self._opened |= bool(packet[0] & 1)
        self.arrived += packet[1:]
        if self.characters_per_s:
            since_s, count = self._since
            possible = (time.perf_counter() - since_s) * self.characters_per_s
            self.overflowed |= len(self.arrived) - count > possible + 2 * TOLERATED
        return True
