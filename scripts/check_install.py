"""Install mixlens into clean environments, and drive each one's demo in Chromium.

Run `python scripts/check_install.py PYTHON [WAY...]`. The git URL gives the last commit, and the
other ways the files as they are.
"""

import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT / "tests"))
from browser.driver import Server, Tab, chromium  # noqa: E402

VERSIONS = """
import importlib.metadata as m, platform
print("Python", platform.python_version(), *(f"{n} {m.version(n)}" for n in ("panel", "bokeh")))
"""


def lowest_versions() -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    return [requirement.replace(">=", "==") for requirement in project["dependencies"]]


def install(python: str, way: str, folder: Path) -> Path:
    """Gives the new environment's folder of programs."""
    subprocess.run([python, "-m", "venv", folder / "env"], check=True)
    pip = [folder / "env" / "bin" / "pip", "--quiet"]
    if way == "git":
        wanted = [f"git+{ROOT.as_uri()}"]
    else:
        subprocess.run([*pip, "wheel", "--no-deps", "--wheel-dir", folder, ROOT], check=True)
        wanted = [*map(str, folder.glob("*.whl")), *(lowest_versions() if way == "lowest" else ())]
    subprocess.run([*pip, "install", *wanted], check=True)
    return folder / "env" / "bin"


def drive(programs: Path, folder: Path) -> None:
    with (
        Server("demo", command=[programs / "mixlens"], cwd=folder) as server,
        chromium() as browser,
    ):
        tab = Tab(browser.new_context()).open(server.url)
        before = tab.charts()
        assert tab.subject() == "tau"
        after = tab.choose("mu").charts()
        assert all(after[slot] != before[slot] for slot in before)
        tab.point_at("local_rhat", 0.5)
        assert "R(x)" in tab.tooltip()
        assert tab.open(server.url + "?fit=pymc_eight_schools&tab=joint&rstar=1").charts()
        assert len(tab.open(server.url + "learn?lesson=local&repeat=1").charts()) == 5
        assert not tab.faults, tab.faults


def main() -> None:
    python, *ways = sys.argv[1:]
    for way in ways or ("wheel", "git", "lowest"):
        with tempfile.TemporaryDirectory() as name:
            programs = install(python, way, Path(name))
            drive(programs, Path(name))
            print(f"{way}: passed on", end=" ", flush=True)
            subprocess.run([programs / "python", "-c", VERSIONS], check=True)


if __name__ == "__main__":
    main()
