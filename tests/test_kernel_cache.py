import os
import subprocess
import sys

CALLEE = """
from depthnb.core.compile import inlined_kernel
STEP = {step}
@inlined_kernel
def shifted(x):
    return x {sign} STEP
"""
CALLER = """
from callee import shifted
from depthnb.core.compile import kernel
@kernel
def answer(x):
    return 2 * shifted(x)
"""
# Each line of input is a new session: it imports the two modules afresh.
SESSIONS = """
import importlib, sys
for _ in sys.stdin:
    sys.modules.pop("caller", None), sys.modules.pop("callee", None), importlib.invalidate_caches()
    from caller import answer
    print(answer(10), "loaded" if answer.stats.cache_hits else "compiled", flush=True)
"""


def test_the_cache_is_never_stale_and_survives_damage(tmp_path):
    (tmp_path / "caller.py").write_text(CALLER)
    cache, home = tmp_path / "cache", tmp_path / "home"
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(cache), "XDG_CACHE_HOME": str(home)}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(
        [sys.executable, "-Bc", SESSIONS], cwd=tmp_path, env=environment, **pipes
    ) as python:

        def session(step=1, sign="+", more=""):
            (tmp_path / "callee.py").write_text(more + CALLEE.format(step=step, sign=sign))
            print(file=python.stdin, flush=True)
            return python.stdout.readline().strip()

        assert session() == "22 compiled"
        assert session(more="UNRELATED = 1") == "22 loaded"
        assert session(step=2) == "24 compiled"
        assert session(sign="-") == "18 compiled"
        for damage in lambda data: data[:100], lambda data: data[:900] + bytes(900) + data[1800:]:
            for file in cache.iterdir():
                file.write_bytes(damage(file.read_bytes()))
            assert session(sign="-") == "18 compiled"

        # A file in a folder's place stops even root from writing there.
        cache.rename(tmp_path / "old"), cache.touch()
        assert [session(), session()] == ["22 compiled", "22 loaded"]
        home.rename(tmp_path / "old home"), home.touch()
        assert [session(), session()] == ["22 compiled", "22 compiled"]
