"""Dask clusters for tests and benchmarks: on loopback, with no dashboard."""

import logging

from distributed import LocalCluster


def local_cluster(workers, *, processes=True, threads=1):
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=threads,
        processes=processes,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},  # or it takes port 8787
        silence_logs=logging.CRITICAL,
    )
