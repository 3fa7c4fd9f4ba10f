"""Summaries on a real Dask cluster, on loopback."""

import os
import socket
import sys
import time

import h5py
import numpy as np
import pandas as pd
import psutil
import pytest
import zarr

import mixlens
from mixlens.summary import cluster, in_flight, job, kernel, measurer
from support import ar1

dask = pytest.importorskip("dask")
distributed = pytest.importorskip("distributed")

DIMENSIONS = ("chain", "draw", "x_dim")


@pytest.fixture(scope="module")
def draws():
    """Large enough for the kernel, with a constant and an infinity among the parameters."""
    x = np.moveaxis(ar1(0.7, (600, 4, 201)), 0, 2).copy()
    x[:, :, 5], x[1, 7, 300] = 2.0, np.inf
    assert measurer.is_large(job.Job(4, 201, 600))
    return x


@pytest.fixture(scope="module")
def local_cluster(draws):
    kernel.prepare()  # Compile once, not once in each worker.
    options = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    scheduler = {"dashboard_address": "127.0.0.1:0", "dashboard": False}
    # Fifteen seconds after a worker dies, LocalCluster closes its place for good if that is empty
    # just then, as it is after a slow restart or a second kill.
    with (
        dask.config.set({"distributed.deploy.lost-worker-timeout": "1h"}),
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, scheduler_kwargs=scheduler, **options
        ) as started,
    ):
        yield started


@pytest.fixture
def client(local_cluster, monkeypatch):
    monkeypatch.setattr(measurer, "COMPILED_BATCH", 10_000)
    monkeypatch.setattr(measurer.compiler, "worth_loading", 0)
    with cluster.connect(local_cluster.scheduler_address) as connected:
        connected.wait_for_workers(2, timeout=60)
        connected.register_worker_callbacks(lambda: setattr(measurer.compiler, "worth_loading", 0))
        yield connected


def write(kind, folder, x):
    path = folder / f"fit.{kind}"
    if kind == "npy":
        np.save(path, x)
    elif kind == "zarr":
        posterior = zarr.open_group(path, mode="w").create_group("posterior")
        posterior.create_array("x", data=x, chunks=(2, 201, 40), dimension_names=DIMENSIONS)
    else:
        with h5py.File(path, "w") as file:
            values = file.create_dataset("posterior/x", data=x, chunks=(2, 201, 40))
            for axis, name in enumerate(DIMENSIONS):
                scale = file.create_dataset(f"posterior/{name}", data=np.arange(x.shape[axis]))
                scale.make_scale(name)
                values.dims[axis].attach_scale(scale)
    return path


def assert_same_as_here(source, client, progress=mixlens.progress.silent, **options):
    there = mixlens.summary(source, executor=client, progress=progress, **options)
    pd.testing.assert_frame_equal(there, mixlens.summary(source, **options), check_exact=True)


def test_blocks_in_memory_are_sent_a_few_at_a_time(client, draws):
    sent = []
    assert_same_as_here(
        draws, client, lambda *report: sent.append(len(client.futures)), superchains=2
    )
    assert 1 < max(sent) <= 2 * cluster.TASKS_PER_THREAD + 2


def test_a_small_fit_with_every_statistic(client, draws):
    assert_same_as_here(draws[:, :, :7], client, stats="all")


@pytest.mark.parametrize("kind", ["nc", "zarr", "npy"])
def test_workers_read_their_own_blocks(kind, client, draws, tmp_path, monkeypatch):
    fit = mixlens.load(write(kind, tmp_path, draws), warmup=20, exclude="x[1?]")
    here = mixlens.summary(fit)
    monkeypatch.setattr(type(fit.store), "read", lambda *_: pytest.fail("The client read a block."))
    pd.testing.assert_frame_equal(mixlens.summary(fit, executor=client), here, check_exact=True)


def test_a_file_that_the_workers_cannot_see(client, draws, tmp_path):
    path = write("nc", tmp_path, draws)
    fit = mixlens.load(path)
    path.unlink()
    with pytest.raises(mixlens.InputError, match=r"worker could not read.*fit\.nc"):
        mixlens.summary(fit, executor=client)


@pytest.mark.parametrize("from_file", [False, True])
def test_a_worker_killed_part_way(from_file, client, draws, tmp_path):
    address, pid = min(client.run(os.getpid).items())
    victim = psutil.Process(pid)
    assert victim in psutil.Process().children(recursive=True)
    killed_at = []

    def kill_once(stage, done, total):
        if stage == in_flight.STAGE and done >= total / 4 and not killed_at:
            victim.kill()
            killed_at.append(done)

    assert_same_as_here(write("nc", tmp_path, draws) if from_file else draws, client, kill_once)
    assert killed_at[0] < 300
    deadline = time.monotonic() + 60
    while address in client.nthreads():  # The next test must not find the dead one listed.
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_no_scheduler_answers(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    for listening in (False, True):
        with socket.socket() as own:
            own.bind(("127.0.0.1", 0))
            if listening:
                own.listen()
            address = f"tcp://127.0.0.1:{own.getsockname()[1]}"
            with pytest.raises(mixlens.InputError, match=address), cluster.connect(address):
                pass


def test_a_workers_address_is_not_the_schedulers(client):
    worker = min(client.nthreads())
    with pytest.raises(mixlens.InputError, match="this is a Worker"), cluster.connect(worker):
        pass


@pytest.mark.parametrize(
    "address", ["", "tcp://127.0.0.1", "nonsense://127.0.0.1:1", "[::1", "127.0.0.1:99999"]
)
def test_a_malformed_address(address):
    with pytest.raises(mixlens.InputError, match="tcp://HOST:PORT"), cluster.connect(address):
        pass


def test_an_executor_that_is_no_client(draws):
    with pytest.raises(mixlens.InputError, match="Client, not str"):
        mixlens.summary(draws, executor="client")


def test_without_dask(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(mixlens.InputError, match=r"mixlens\[dask\]"), cluster.connect(""):
        pass
