"""Nobody waits for the compiler, and it does not outlive the process that wanted it."""

import os
import runpy
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil
import pytest

from mixlens.compiling import compiler, jit
from mixlens.summary import kernel
from mixlens.summary.job import Job
from mixlens.summary.kernel import stages
from support import SAMPLES, ar1

START = """
import sys, time, numpy, psutil, mixlens
from mixlens.summary.measurer import compiler
x = numpy.random.default_rng(0).normal(size=(4, 1000, 130))
compiler.worth_loading = 1
def compiled():
    stats = sys.modules["mixlens.summary.kernel.stages"].scores.stats
    return len(stats.cache_hits), len(sys.modules["mixlens.summary.kernel.stages"].scores.overloads)
"""
NAMES_ITS_CHILD = (
    START + "mixlens.summary(x); print(*compiled(), psutil.Process().children()[0].pid, flush=True)"
)


def python(script, *arguments, **environment):
    command = [sys.executable, "-c", script, *map(str, arguments)]
    return subprocess.check_output(command, env=os.environ | environment, text=True).split()


@pytest.fixture
def nowhere(tmp_path):
    """Files stand where the folders should be, because permissions do not hold back root."""
    (blocked := tmp_path / "__pycache__").touch()
    return dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(blocked))


def test_a_small_fit_never_imports_numba_and_enough_work_uses_the_cache():
    kernel.prepare()
    script = f"""{START}
compiler.worth_loading = 1_000_000
mixlens.summary(sys.argv[1])
for _ in range(3):
    print("numba" in sys.modules)
    mixlens.summary(x)
print(*compiled(), len(psutil.Process().children()))
"""
    found = python(script, SAMPLES / "cauchy_nominal")
    assert found[:2] == ["False", "False"]
    assert found[3:] == ["1", "1", "0"]


def test_with_an_empty_cache_the_answer_comes_first_and_nothing_is_left(tmp_path):
    hits, versions, child = python(NAMES_ITS_CHILD, NUMBA_CACHE_DIR=str(tmp_path))
    assert (hits, versions) == ("0", "0")
    assert not psutil.pid_exists(int(child))
    assert not list(tmp_path.rglob("stages.tail_shapes*")), "The exit waited for the last stage."


def test_the_child_ends_when_its_parent_is_killed(tmp_path):
    command = [sys.executable, "-c", NAMES_ITS_CHILD + "; time.sleep(100)"]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE) as parent:
        child = psutil.Process(int(parent.stdout.readline().split()[-1]))
        parent.send_signal(signal.SIGKILL)
    deadline = time.monotonic() + 60
    try:
        while child.status() != psutil.STATUS_ZOMBIE:
            assert time.monotonic() < deadline
            time.sleep(0.02)
    except psutil.NoSuchProcess:
        pass
    assert not list(tmp_path.rglob("stages.tail_shapes*")), "It ran to its end."


def test_the_child_goes_on_from_the_cached_stages_and_its_kernel_takes_over(tmp_path):
    kernel.prepare()
    script = "from mixlens.summary import kernel; print(kernel.cache_folder())"
    (folder,) = python(script, NUMBA_CACHE_DIR=str(tmp_path))
    for file in Path(kernel.cache_folder()).glob(f"*{jit._source_digest(stages.__file__)}*"):
        if not file.name.startswith("stages.scores"):
            shutil.copy(file, folder)
    before = {file: file.stat().st_mtime_ns for file in Path(folder).iterdir()}
    script = f"""{START}
first = mixlens.summary(x)
print(*compiled())
deadline = time.monotonic() + 200
while not compiler.is_ready(0, 0) and time.monotonic() < deadline:
    time.sleep(0.05)
print(*compiled(), len(psutil.Process().children()))
numpy.testing.assert_allclose(mixlens.summary(x)["ess_bulk"], first["ess_bulk"], rtol=1e-9)
"""
    assert python(script, NUMBA_CACHE_DIR=str(tmp_path)) == ["0", "0", "1", "1", "0"]
    assert before == {file: file.stat().st_mtime_ns for file in before}


@pytest.mark.parametrize("child", [None, "import sys; sys.exit(1)"])
def test_without_a_child_only_work_longer_than_compiling_waits_for_it(child, monkeypatch):
    compiled = []
    monkeypatch.setattr(compiler, "_load", lambda module: False)
    monkeypatch.setattr(kernel, "prepare", lambda: compiled.append(True))
    if child:
        monkeypatch.setattr(compiler, "_CHILD", child)
    else:
        monkeypatch.setattr(sys, "executable", "/usr/bin/uwsgi")
    own = compiler.Compiler(kernel.__name__, worth_loading=10, worth_waiting=100)
    assert not own.is_ready(99, 100)
    if child:
        own._child.wait()
    assert not own.is_ready(99, 0)
    assert not compiled
    assert own.is_ready(100, 0)
    assert compiled == [True]


@pytest.mark.parametrize("shape", [(1, 1, 1), (3, 1, 13), (1, 4, 5), (2, 6, 400)])
def test_no_shape_needs_more_than_what_was_prepared(shape):
    kernel.prepare()
    members = np.arange(shape[1]).reshape(2, -1) if shape[1] > 1 else None
    with jit.cached_only():
        rows = kernel.Kernel(Job(*shape[1:], extra=True, members=members))(ar1(0.5, shape))
    np.testing.assert_allclose(rows[:, 0], ar1(0.5, shape).mean(axis=(1, 2)))


def test_compiling_works_with_nowhere_to_write(tmp_path, nowhere):
    source = "from mixlens.compiling.jit import entry\n@entry\ndef twice(x): return 2 * x"
    (tmp_path / "doubling.py").write_text(source)
    script = "from doubling import twice; print(twice(21), twice.stats.cache_path)"
    path = os.pathsep.join([str(tmp_path), *sys.path])
    assert python(script, PYTHONPATH=path, **nowhere) == ["42", "None"]


def test_a_change_in_any_file_of_the_kernel_outdates_the_cache(tmp_path):
    (tmp_path / "stages.py").write_text("def stage(): return 0")
    names = set()
    for source in ("LAGS = 1", "LAGS = 2", "LAGS = 2"):
        (tmp_path / "ess.py").write_text(source)
        names.add(jit.entry(runpy.run_path(tmp_path / "stages.py")["stage"]).__qualname__)
    assert len(names) == 2
