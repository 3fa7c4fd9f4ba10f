"""Getting compiled code without waiting for it.

It is compiled into Numba's cache by a child process, since a thread would hold the interpreter's
lock and could not be stopped. The child ends with this process, and the next one goes on from the
parts that it finished.
"""

import atexit
import math
import os
import subprocess
import sys
import threading
from contextlib import suppress
from importlib import import_module
from pathlib import Path

# Its input closes when this process ends, however that happens.
_CHILD = """
import importlib, os, sys, threading
threading.Thread(target=lambda: (os.read(0, 1), os._exit(1)), daemon=True).start()
importlib.import_module(sys.argv[1]).prepare()
os._exit(0)
"""


class Compiler:
    """This process's way to a module that has `prepare` and `cache_folder`.

    Work is counted in any unit, and the module is loaded once there is enough. If no child can
    compile it, only a job that is `worth_waiting` waits for that.
    """

    def __init__(self, module: str, worth_loading: int, worth_waiting: float = math.inf) -> None:
        self._module, self.worth_loading, self.worth_waiting = module, worth_loading, worth_waiting
        self._lock = threading.Lock()
        self._spent = 0
        self._loaded = self._looked = False
        self._child: subprocess.Popen[bytes] | None = None

    def is_ready(self, job_work: int, batch_work: int) -> bool:
        """Whether the module can take a batch now. If not, that batch counts toward getting it."""
        with self._lock:
            self._loaded = self._loaded or self._advance(job_work)
            self._spent += batch_work
            return self._loaded

    def _advance(self, job_work: int) -> bool:
        if not self._looked:
            if max(self._spent, job_work) < self.worth_loading:
                return False
            if _load(self._module):
                return True
            self._looked, self._child = True, _start_child(self._module)
            atexit.register(self.stop)
        if self._child:
            if self._child.poll() is None:
                return False
            self.stop()
            if _load(self._module):
                return True
        if job_work < self.worth_waiting:
            return False
        import_module(self._module).prepare()
        return True

    def stop(self) -> None:
        """End the child, if there is one."""
        if child := self._child:
            self._child = None
            with child:
                child.kill()


def _load(module: str) -> bool:
    """Take it from the cache, if all of it is there."""
    from mixlens.compiling.jit import NotCachedError, cached_only

    with suppress(NotCachedError), cached_only():
        import_module(module).prepare()
        return True
    return False


def _start_child(module: str) -> "subprocess.Popen[bytes] | None":
    """None where it could keep nothing, or where Python is embedded in another program."""
    is_python = Path(sys.executable or "").name.lower().startswith("python")
    if not import_module(module).cache_folder() or not is_python or getattr(sys, "frozen", False):
        return None
    try:
        return subprocess.Popen(
            [sys.executable, "-P", "-c", _CHILD, module],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            start_new_session=True,  # Interrupting a notebook's cell should not stop it.
        )
    except OSError:
        return None
