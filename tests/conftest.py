import os
import shutil
from pathlib import Path

import pytest

from support import rs274 as judge

ROOT = Path(__file__).parent.parent


def missing(reason):
    """A user's machine may lack the judges; CI may not."""
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def shared():
    """Other people's drawings, programs and measurements, which are read in place."""
    folder = Path(os.environ.get("CHIPLOAD_SHARED", ROOT.parent / "shared"))
    if not (folder / "corpus").is_dir():
        missing("the corpus is not beside the checkout; set CHIPLOAD_SHARED to its parent folder")
    return folder


@pytest.fixture(scope="session")
def rs274():
    if not shutil.which("rs274"):
        missing("rs274 is not installed; it comes with Debian's linuxcnc-uspace")
    return judge.run


@pytest.fixture(scope="session")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    if not (found := next(filter(None, map(shutil.which, names)), None)):
        missing("no Chromium is on the PATH; Debian's package is chromium")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        missing("playwright is not installed; it comes with the dev extra")
    plain = ["--disable-gpu", "--disable-software-rasterizer"]  # an emulated GPU costs far more
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=found, args=plain)
        yield launched
        launched.close()


@pytest.fixture(scope="session")
def tab(browser):
    """One for all tests, since each new one starts a process."""
    from support.browser import Tab

    return Tab(browser.new_page())


@pytest.fixture
def visit(tab, tmp_path):
    """Opens a file, or HTML text. A console message or a request for anything else fails."""

    def opened(file, **how):
        if isinstance(html := file, str):
            file = tmp_path / "page.html"
            file.write_text(html, encoding="utf-8")
        return tab.open(file.resolve(), **how)

    tab.faults.clear()
    yield opened
    assert not tab.faults


@pytest.fixture(scope="session")
def samples():
    return ROOT / "samples"


@pytest.fixture
def here(tmp_path, monkeypatch):
    """An empty working folder, with faults in the product raised instead of reported."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("CHIPLOAD_TRACEBACK", "1")
    return tmp_path
