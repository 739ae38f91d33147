import dask
import pytest
from hypothesis import HealthCheck, settings

from depthnb.datasets.published import has_published_data, published_folder

# The first example of a test may compile kernels, so there is no deadline.
settings.register_profile(
    "seeded", derandomize=True, max_examples=25, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")
# A local cluster retires a worker that is away 15 s after a death, as one that tests kill again and again may be.
dask.config.set({"distributed.deploy.lost-worker-timeout": "1h"})


@pytest.fixture
def short_timeout():
    """For a test that kills a worker, which Dask would otherwise call for half a minute."""
    with dask.config.set({"distributed.comm.timeouts.connect": "3s"}):
        yield


@pytest.fixture(scope="session")
def published():
    """The folder of published data; skips the test without it, and fails it in CI."""
    if not has_published_data():
        pytest.skip("the published data was not found; set DEPTHNB_DATA")
    return published_folder()


@pytest.fixture(scope="session")
def shared_cluster():
    from clusters import loopback_cluster

    with loopback_cluster() as cluster:
        yield cluster


@pytest.fixture
def client(shared_cluster):
    """The default client, for one test, of two worker processes. A test that kills one starts its own."""
    from distributed import Client

    with Client(shared_cluster) as client:
        yield client
