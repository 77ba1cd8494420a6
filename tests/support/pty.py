"""A pseudo-terminal, for the stand-ins of controls."""

import os
import sys

import pytest

_NONE = "Windows has no pseudo-terminals"
needs_pty = pytest.mark.skipif(sys.platform == "win32", reason=_NONE)


def open_pty():
    """The stand-in's end, which never blocks; the other end; and the name of that as a port."""
    if sys.platform == "win32":
        pytest.skip(_NONE)
    import tty

    master, slave = os.openpty()
    tty.setraw(slave)
    os.set_blocking(master, False)
    return master, slave, os.ttyname(slave)
