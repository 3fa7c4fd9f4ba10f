"""What may import what."""

import ast
import subprocess
import sys

import pytest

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


CORE, DASHBOARD = ROOT / "core" / "mixlens", ROOT / "dashboard" / "mixlens_dashboard"

# Lowest first. A part imports only from itself and from those before it.
LAYERS = {
    CORE: "arrays compiling errors temporary progress text names indexing limits stats store fit "
    "angles warmup readers loading options summary comparison diagnosis multivariate scenarios",
    DASHBOARD: "words catalogue plots views lab outputs serving cli",
}


def modules_imported_in(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path}: imports are absolute"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def upward_imports(package, layers):
    upward = []
    for path in package.rglob("*.py"):
        own = path.relative_to(package).parts[0].removesuffix(".py")
        if own.startswith("__"):
            continue
        assert own in layers, f"{own} has no place among the layers"
        for module in modules_imported_in(path):
            top, part, *_ = [*module.split("."), ""]
            if top == package.name and part not in layers[: layers.index(own) + 1]:
                upward.append(f"{path.relative_to(package)} imports {module}")
    return upward


@pytest.mark.parametrize("package", LAYERS, ids=lambda package: package.name)
def test_folders_import_only_downward(package):
    layers = LAYERS[package].split()
    assert upward_imports(package, layers) == []
    assert upward_imports(package, layers[::-1])


@pytest.mark.parametrize(("tests", "package"), [("core", CORE), ("dashboard", DASHBOARD)])
def test_the_tests_folders_mirror_the_source(tests, package):
    top = ROOT / "tests" / tests
    folders = {path.parent.relative_to(top) for path in top.rglob("test_*.py")}
    assert len(folders) > 2
    assert [folder for folder in folders if not (package / folder).is_dir()] == []


def imported_by(folder):
    paths = (ROOT / folder).rglob("*.py")
    found = {module.partition(".")[0] for path in paths for module in modules_imported_in(path)}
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
