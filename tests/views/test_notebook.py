import json
import os
import re
import secrets
import socket
import subprocess
import sys
import time

import pytest


def test_a_network_shows_its_failure_probability_and_its_graph(storm):
    picture = storm._repr_html_()
    assert f"{storm.failure().probability:.3g}" in picture
    assert "<svg" in picture


def test_results_show_the_users_units_and_small_numbers(storm):
    assert " kN (" in storm.design_points()._repr_html_()
    assert "force [kN]" in storm.fragility("force")._repr_html_()
    assert "e-06" in storm.scenarios().head(3)._repr_html_()


def test_explore_sets_and_clears_evidence(storm):
    entry, buttons, message, picture = storm.explore().children
    (node, state, typed), before = entry.children, picture.value
    node.value = "line_2"
    assert picture.value == before
    state.value = "failed"
    assert f"{storm.given('line_2 failed').failure().probability:.4g}" in picture.value
    typed.value = "forse > 1 MN"
    assert "did you mean" in message.value
    buttons.children[1].click()
    assert (picture.value, message.value) == (before, "")


def wait_until_open(port, seconds=60):
    for _ in range(5 * seconds):
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.2)
    raise TimeoutError


@pytest.fixture
def jupyter(tmp_path):
    """The address of a notebook with one cell, on a JupyterLab of its own."""
    pytest.importorskip("jupyterlab")
    source = "import bnrel\nbnrel.load('net.bnrel').explore()"
    cell = {"cell_type": "code", "id": "a", "metadata": {}, "execution_count": None, "outputs": [], "source": source}
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    (tmp_path / "n.ipynb").write_text(
        json.dumps({"cells": [cell], "metadata": kernel, "nbformat": 4, "nbformat_minor": 5})
    )
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port, token = free.getsockname()[1], secrets.token_hex()
    flags = f"--no-browser --ip=127.0.0.1 --port={port} --port-retries=0 --IdentityProvider.token={token} --allow-root"
    offline = "--LabApp.extension_manager=readonly --LabApp.news_url=None"
    offline += " --LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"
    own = {f"JUPYTER_{kind}_DIR": str(tmp_path / kind) for kind in ("CONFIG", "DATA", "RUNTIME")}
    command = [sys.executable, "-m", "jupyterlab", *flags.split(), *offline.split()]
    with subprocess.Popen(command, cwd=tmp_path, env=os.environ | own, stderr=subprocess.DEVNULL) as server:
        try:
            wait_until_open(port)
            yield f"http://127.0.0.1:{port}/lab/tree/n.ipynb?token={token}"
        finally:
            server.terminate()


@pytest.mark.slow
def test_a_click_in_jupyterlab_sets_a_state_and_another_clears_it(springs, jupyter, page, tmp_path):
    from playwright.sync_api import expect

    def shows(*evidence):
        given = f"Given {'; '.join(evidence)}" if evidence else ""
        text = re.escape(f"{springs.title}{given}Failure probability {springs.given(*evidence).failure()}")
        expect(page.locator(".bnrel-picture p")).to_have_text(re.compile(text), timeout=90_000)

    springs.save(tmp_path / "net.bnrel")
    page.goto(jupyter)
    page.get_by_text("| Idle").wait_for(timeout=90_000)
    page.locator(".jp-CodeCell .cm-content").click()
    page.keyboard.press("Control+Enter")
    shows()
    for clicked, evidence in (
        ('[data-evidence="soft = failed"]', ["soft = failed"]),
        ('[data-evidence="soft = safe"]', ["soft = safe"]),
        ('[data-evidence="stiff = safe"]', ["soft = safe", "stiff = safe"]),
        ('[data-evidence="soft = safe"]', ["stiff = safe"]),
        ('[data-clear="stiff"]', []),
    ):
        page.locator(clicked).click()
        shows(*evidence)
