"""Set up a virtual environment in a fresh clone, then run the demo or the tests in it.

    python run.py demo                cluster a small real table
    python run.py test                run every notebook and check its stored outputs, then pytest
    python run.py refresh [PAGE ...]  store new outputs in every notebook, or in these; takes --flags slow
    python run.py train               fit the automatic choice again; training/fitting.ipynb has its options
    python run.py setup               only install the development tools

The environment is .venv, or the folder named by DEPTHNB_VENV.
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / os.environ.get("DEPTHNB_VENV", ".venv")
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")

# What each task installs, and what it then runs.
TASKS: dict[str, tuple[str, list[list[str]]]] = {
    "demo": (".", [["depthnb", "demo"]]),
    "test": (
        ".[dev]",
        [["python", "tests/notebooks.py"], ["pytest", "--numprocesses", "2", "--dist", "worksteal"]],
    ),
    "refresh": (".[dev]", [["python", "tests/notebooks.py", "--refresh"]]),
    "train": (".[dev]", [["python", "training/fitting.py"]]),
    "setup": (".[dev]", []),
}


def run(program: str, *arguments: str) -> int:
    path = f"{PROGRAMS}{os.pathsep}{os.environ.get('PATH', '')}"
    return subprocess.call([str(PROGRAMS / program), *arguments], cwd=ROOT, env={**os.environ, "PATH": path})


def install(requirement: str) -> None:
    """Install the project, unless the same requirements are installed already."""
    digest = hashlib.sha256(requirement.encode() + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    marker = ENVIRONMENT / f"installed-{digest[:12]}"
    if marker.exists():
        return
    print(f"Installing depthnb into {ENVIRONMENT} ...", file=sys.stderr)
    if not PROGRAMS.exists():
        venv.create(ENVIRONMENT, with_pip=True)
    if run(
        "python", "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable", requirement
    ):
        sys.exit("The installation failed; pip's message is above.")
    marker.touch()


def main(arguments: list[str]) -> int:
    task, *options = arguments or [""]
    if task not in TASKS or (options and task not in ("refresh", "train")):
        sys.exit(__doc__)
    requirement, commands = TASKS[task]
    install(requirement)
    # All run, so that one failure hides no other.
    statuses = [run(*command, *options) for command in commands]
    return int(any(statuses))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
