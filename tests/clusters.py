import multiprocessing
from functools import cache

import dask
from distributed import LocalCluster


@cache
def fork_workers():
    """Start workers as copies of one process that has done their imports, which take seconds."""
    if "forkserver" in multiprocessing.get_all_start_methods():
        from multiprocessing import forkserver

        forkserver.set_forkserver_preload(["distributed", "dask.dataframe", "depthnb.cluster.dlcc.estimator"])
        forkserver.ensure_running()
        dask.config.set({"distributed.worker.multiprocessing-method": "forkserver"})


def loopback_cluster(n_workers=2, **options):
    """One-thread worker processes with every port on loopback."""
    fork_workers()
    return LocalCluster(
        n_workers=n_workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        **options,
    )
