"""What may import what."""

import ast
import subprocess
import sys

from support import ROOT, SAMPLES

INTERFACE = {
    "panel",
    "bokeh",
    "holoviews",
    "param",
    "tornado",
    "jinja2",
    "click",
    "rich",
    "mixlens_dashboard",
}


def imported_by(folder):
    found = set()
    for path in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                found |= {alias.name.partition(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and node.module:
                found.add(node.module.partition(".")[0])
    assert "numpy" in found
    return found


def loaded_by(*arguments):
    command = [sys.executable, "-X", "importtime", "-m", "mixlens_dashboard", *arguments]
    lines = subprocess.run(command, capture_output=True, text=True).stderr.splitlines()
    found = {line.rpartition("|")[2].strip() for line in lines}
    assert "click" in found
    return found


def test_the_core_imports_no_user_interface():
    assert not imported_by("core") & (INTERFACE | {"arviz"})


def test_the_dashboard_imports_no_statistics_library():
    assert not imported_by("dashboard") & {"scipy", "sklearn", "numba", "arviz"}


def test_help_and_a_small_check_load_nothing_heavy():
    assert not loaded_by("--help") & {"numpy", "panel"}
    heavy = {"panel", "bokeh", "numba", "sklearn", "scipy.stats", "h5py", "dask"}
    assert not loaded_by("check", SAMPLES / "eight_schools_centered") & heavy
