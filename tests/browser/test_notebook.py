import json
import os
import secrets
import subprocess
import sys

import pytest
from playwright.sync_api import expect

from browser.driver import Server
from support import SAMPLES

CODE = (
    f"from mixlens_dashboard import explore\nexplore({str(SAMPLES / 'eight_schools_centered')!r})"
)


def test_from_a_script_it_serves(tab):
    with Server(command=[sys.executable, "-c", CODE], env={"BROWSER": "true"}) as server:
        assert tab.open(server.url).subject() == "tau"
        tab.page.close()


@pytest.mark.jupyter
def test_in_jupyterlab_it_draws_and_drills_down(tab, tmp_path):
    cell = {
        "id": "a",
        "cell_type": "code",
        "source": CODE,
        "metadata": {},
        "outputs": [],
        "execution_count": None,
    }
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    notebook = {"cells": [cell], "metadata": kernel, "nbformat": 4, "nbformat_minor": 5}
    (tmp_path / "fit.ipynb").write_text(json.dumps(notebook))
    token = secrets.token_hex(16)
    lab = subprocess.Popen(
        [
            *(sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1"),
            *("--LabApp.news_url=None", "--LabApp.extension_manager=readonly"),
            "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        ],
        cwd=tmp_path,
        env=os.environ | {"JUPYTER_TOKEN": token, "HOME": str(tmp_path)},
        stderr=subprocess.PIPE,
        text=True,
    )
    try:
        url = next(line for line in lab.stderr if "http://127.0.0.1" in line).split()[-1]
        tab.page.goto(f"{url.partition('?')[0]}/tree/fit.ipynb?token={token}")
        tab("text=Python 3 (ipykernel) | Idle").wait_for()
        tab(".jp-Cell .cm-content").click()
        tab.page.keyboard.press("Control+Enter")
        before = tab.settle().charts()
        assert tab.subject() == "tau"
        after = tab.choose("mu").charts()
        assert len(before) == 4
        assert all(after[slot] != before[slot] for slot in before)
        tab.page.keyboard.press("ArrowDown")
        expect(tab("[data-subject]")).to_have_text("theta[5]", timeout=30_000)
    finally:
        tab.page.screenshot(path=tmp_path / "notebook.png")
        tab.page.close()
        lab.terminate()
        lab.communicate(timeout=60)
