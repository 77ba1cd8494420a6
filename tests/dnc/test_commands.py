"""The commands against stand-in controls; installed where a signal or a terminal matters."""

import json
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import asdict
from pathlib import Path

import pytest

import cam
from cam.shop.timed import load_timed_machine
from support.command import chipload_json
from support.pty import needs_pty
from support.standin_dnc import Control, punched
from support.standin_grbl import StandinGrbl

pytestmark = needs_pty
PATIENCE_S = 60
BLOCKS = ["G21G90G94", "S1000M3", *(f"G1X{x}.Y{x % 7}.F500." for x in range(1, 61)), "M30"]
TAPE = "\n".join(["%", "O0012", *BLOCKS, "%", ""]).encode()
DNC = ("--dialect", "fanuc-mill", "--baud", "115200")
GRBL = ("--protocol", "grbl", "--link", "silence_s=1.5")


@pytest.fixture
def tape(tmp_path):
    (path := tmp_path / "part.nc").write_bytes(TAPE)
    return path


@pytest.fixture
def blocks(tmp_path):
    (path := tmp_path / "part.gcode").write_text("(ready?)\n" + "\n".join(BLOCKS) + "\n")
    return path


@contextmanager
def started(*arguments, stderr=subprocess.PIPE):
    command = [Path(sys.executable).with_name("chipload"), *map(str, arguments), "--json"]
    # A test run in the background ignores SIGINT, and a child inherits that but no handler.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=stderr, text=True)
    finally:
        signal.signal(signal.SIGINT, before)
    with process:
        try:
            yield process
        finally:
            process.kill()


def ended(process):
    out, errors = process.communicate(timeout=PATIENCE_S)
    assert "Traceback" not in (errors or "")
    assert "\r" not in (errors or "")
    return process.returncode, json.loads(out)


def interrupted(condition, *arguments):
    with started(*arguments) as process:
        until_s = time.monotonic() + PATIENCE_S
        while not condition() and process.poll() is None and time.monotonic() < until_s:
            time.sleep(0.01)
        process.send_signal(signal.SIGINT)
        return ended(process)


def failure(result):
    """The error's code, once it is seen to name the last line."""
    assert not result["complete"]
    (error,) = (found for found in result["diagnostics"] if found["severity"] == "error")
    assert f"line {result['last_line']}" in error["message"].lower()
    return error["code"]


def test_send_then_receive_gives_the_same_program(tape):
    with Control(seed=9, pause_every=80, parity=True) as control:
        status, sent = chipload_json("send", tape, "--port", control.port, *DNC, "--drip")
    assert control.arrived == TAPE
    assert control.after_xoff
    assert not control.overflowed
    assert (status, sent["last_line"], sent["checked"]) == (0, len(BLOCKS) + 2, True)
    with Control(punch=punched(control.arrived)) as control:
        status, receipt = chipload_json("receive", "--port", control.port, "-o", tape, *DNC)
    assert (status, receipt["files"]) == (0, [str(tape.with_name("part-2.nc"))])
    assert Path(receipt["files"][0]).read_bytes() == tape.read_bytes() == TAPE


def test_a_broken_tape_of_two_programs_leaves_one_whole_and_one_partial(tmp_path):
    with Control(punch=b"%\nO1\nG0X1.\nM30\nO2\nG0X2.\n", then="unplug") as control:
        status, receipt = chipload_json("receive", "--port", control.port, "-o", tmp_path, *DNC)
    assert status == 1
    assert [Path(each).name for each in receipt["files"]] == ["O1.nc", "O2.partial.nc"]
    assert (tmp_path / "O2.partial.nc").read_bytes() == b"%\nO2\nG0X2.\n"


@pytest.mark.parametrize(("then", "code"), [("unplug", "dnc-port"), ("garbage", "dnc-garbage")])
def test_a_dnc_failure_names_the_last_line(tape, then, code):
    with Control(then=then, after=60) as control:
        status, sent = chipload_json("send", tape, "--port", control.port, *DNC, "--baud", 2400)
    assert (status, failure(sent)) == (1, code)
    assert 0 < sent["last_line"] <= TAPE[: sent["characters"]].count(b"\n") < len(BLOCKS)


def test_ctrl_c_in_a_pause_names_the_last_line(tape):
    with Control(then="hold", after=60) as control:
        flags = ("--port", control.port, *DNC, "--baud", 2400)
        status, sent = interrupted(lambda: len(control.arrived) >= 60, "send", tape, *flags)
    assert (status, failure(sent)) == (1, "dnc-interrupted")
    assert 0 < sent["last_line"] <= control.arrived.count(b"\n")


def test_each_grbl_failure_names_the_last_line(blocks):
    faults = ("silence", "reset", "ALARM:1", "lost-ok")

    def send(grbl):
        return asdict(cam.send(blocks, port=grbl.port, protocol="grbl", link={"silence_s": 1.5}))

    with ExitStack() as stack, ThreadPoolExecutor(len(faults)) as pool:  # most of it is waiting
        boards = [stack.enter_context(StandinGrbl(faults={10: fault})) for fault in faults]
        results = list(pool.map(send, boards))
    assert len(set(map(failure, results))) == len(faults)
    for fault, grbl, sent in zip(faults, boards, results, strict=True):
        # Lines on their way at a reset still arrive, but none may come twice or out of order.
        assert grbl.lines == [block for block in BLOCKS if block in grbl.lines], fault
        assert grbl.holds == 1, fault
        assert 0 < sent["last_line"] <= len(grbl.lines) + 1, fault
        if fault != "lost-ok":
            assert sent["last_line"] == 10, fault  # the comment, and nine blocks


def test_ctrl_c_holds_grbl(blocks):
    with StandinGrbl(move_s=30) as grbl:
        flags = ("--port", grbl.port, *GRBL)
        status, sent = interrupted(lambda: len(grbl.lines) > 15, "send", blocks, *flags)
    assert (status, failure(sent)) == (1, "grbl-interrupted")
    assert grbl.holds == 1


def test_grbl_settings_become_a_machine_file_that_names_the_protocol(blocks, tmp_path):
    machine = tmp_path / "router.toml"
    terminal, screen = os.openpty()
    with StandinGrbl() as grbl:
        assert chipload_json("receive", "--port", grbl.port, *GRBL, "-o", machine)[0] == 0
        grbl.lines.clear()
        blocks.write_text("$110=500\n" + blocks.read_text())
        with started("send", blocks, "--port", grbl.port, "--machine", machine, stderr=screen) as p:
            status, sent = ended(p)
    shown = os.read(terminal, 1 << 16).decode()
    os.close(terminal)
    os.close(screen)
    assert (
        load_timed_machine(machine, "grbl").motion.axes["y"].max_speed_mm_min == grbl.settings[111]
    )
    assert (status, sent["dialect"], grbl.lost) == (0, "grbl", 0)
    assert grbl.lines == ["$110=500", *BLOCKS]
    assert "115200 baud" in shown
    assert " left" in shown


def test_a_socket_url_carries_the_tape(tape):
    arrived = bytearray()

    def serve():
        with server.accept()[0] as connection:
            while data := connection.recv(4096):
                arrived.extend(data)

    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(PATIENCE_S)
        (thread := threading.Thread(target=serve, daemon=True)).start()
        url = f"socket://127.0.0.1:{server.getsockname()[1]}"
        status, _ = chipload_json("send", tape, "--port", url, *DNC, "--link", "leader=3")
        thread.join(PATIENCE_S)
    assert (status, arrived) == (0, bytes(3) + TAPE)
