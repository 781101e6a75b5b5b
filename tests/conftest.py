import os

os.environ.setdefault("OMP_NUM_THREADS", "1")  # the tests already run on every core
os.environ.setdefault("MPLBACKEND", "agg")

import shutil
from pathlib import Path

import pytest

import bnrel
from bnrel.cli import main

SHARED = Path(__file__).parents[2] / "shared"


@pytest.fixture(scope="session")
def tendon():
    return bnrel.compile(bnrel.example("tendon"))


@pytest.fixture(scope="session")
def storm():
    return bnrel.compile(bnrel.example("storm"), {"target_error": 0.02})


@pytest.fixture(scope="session")
def springs():
    return bnrel.compile(
        bnrel.example("two_springs"), {"structure.rule": "prm", "structure.fails_when.offset": "1.2 m"}
    )


@pytest.fixture
def shared():
    if not SHARED.is_dir():
        pytest.skip("the folder of third-party files is absent")
    return SHARED


@pytest.fixture
def command(capsys):
    """Runs the command line, and returns its exit status, standard output and standard error."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return stop.value.code, *capsys.readouterr()

    return run


@pytest.fixture
def page():
    """A tab of a headless Chromium."""
    from playwright.sync_api import sync_playwright

    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu", "--disable-quic"]).new_page()
