"""Install depthnb outside the checkout, make it read-only, and run every command.

    python tests/check_install.py [PYTHON ...]

Each Python (by default this one) gets two fresh environments: one from a built wheel, one from the
git URL of the last commit. It downloads the dependencies, so it is not among the tests.
"""

import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from customers import customers

ROOT = Path(__file__).resolve().parent.parent
COMMANDS = [
    "demo",
    "cluster in.csv -o out.xlsx --report report.html --model model.dnb",
    "predict model.dnb out.xlsx -o again.csv",
]


def run(*command, **options):
    environment = {
        name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "NUMBA_CACHE_DIR")
    }
    done = subprocess.run(
        command, capture_output=True, text=True, env=environment | options.pop("env", {}), **options
    )
    if done.returncode:
        sys.exit(f"{command} failed:\n{done.stderr}")
    return done


def check(python, source, folder):
    run(python, "-m", "venv", folder / "env")
    programs = folder / "env" / ("Scripts" if os.name == "nt" else "bin")
    run(programs / "pip", "install", "--no-compile", source)
    (package,) = (folder / "env").glob("**/site-packages/depthnb")
    for path in [package, *package.rglob("*")]:
        path.chmod(0o555)
    if os.access(package, os.W_OK):
        sys.exit("This user can write to a read-only folder; run the check as an ordinary user.")
    customers().to_csv(folder / "in.csv", index=False)
    options = {"cwd": folder, "env": {"XDG_CACHE_HOME": str(folder / "cache")}}
    messages = [
        run(programs / "depthnb", *command.split(), **options).stderr for command in [*COMMANDS, "demo"]
    ]
    assert "Compiling" in messages[0] and "Compiling" not in messages[-1], messages
    assert "118 rows form 3 clusters" in (folder / "report.html").read_text(encoding="utf-8")
    assert len((folder / "again.csv").read_bytes().splitlines()) == 121
    print("ok:", run(python, "--version").stdout.strip(), Path(source).name, flush=True)


if __name__ == "__main__":
    with TemporaryDirectory() as wheels:
        run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", wheels, ROOT)
        for python in sys.argv[1:] or [sys.executable]:
            for source in [*Path(wheels).glob("*.whl"), f"git+{ROOT.as_uri()}"]:
                with TemporaryDirectory() as folder:
                    check(python, source, Path(folder))
