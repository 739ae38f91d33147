from distributed import LocalCluster


def loopback_cluster(n_workers=2, **options):
    """One-thread worker processes with every port on loopback."""
    return LocalCluster(
        n_workers=n_workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        **options,
    )
