import os
import subprocess
import sys

SCRIPT = """
from concurrent.futures import ThreadPoolExecutor
from threadpoolctl import threadpool_info
from depthnb.core.blocks import workers

def threads():
    return max(pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas")

def inside():
    with workers():
        return threads()

before = threads()
pool = ThreadPoolExecutor(1)
with workers():
    overlapping = pool.submit(inside).result(), threads()
print(inside(), pool.submit(inside).result(), *overlapping, threads() == before)
"""


def test_any_thread_can_hold_blas_to_one_and_let_it_go():
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "2"}  # CI starts BLAS on one thread anyway
    output = subprocess.check_output([sys.executable, "-c", SCRIPT], env=environment, text=True)
    assert output.split() == ["1", "1", "1", "1", "True"]
