"""Work spread over executors, with a real Dask cluster on the loopback interface."""

import gc
import json
import multiprocessing
import os
import subprocess
import sys
import threading
import time
from _thread import interrupt_main
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import dask.array
import numpy as np
import psutil
import pytest
from distributed import Client, LocalCluster

import recflow as rf
from recflow._cli import main
from recflow._input.options import Settings
from recflow._running.executors import distribute
from recflow._running.tasks import Stopped
from samples import noise

X, Y = rf.systems.coupled_sines(600, rng=0).T
CHAIN = noise((30_000, 10))
for column in range(1, 10):
    CHAIN[2:, column] += 0.7 * CHAIN[:-2, column - 1]
LOCAL = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
CALLS = [
    lambda **o: rf.scan(X, range(1, 40), **o),
    lambda **o: rf.scan(X, range(1, 6), exact=False, **o),
    lambda **o: rf.dependence(X, Y, range(-9, 30), **o),
    lambda **o: rf.find_lags(noise((200, 4)), range(5), **o),
    lambda **o: rf.select_delays(X, 3, **o),
    lambda **o: rf.rolling_flow(X, [0, 25], window=200, step=17, **o),
    lambda **o: rf.flow_test(X, [0, 25], null="iaaft", n_resamples=21, rng=0, **o),
    lambda **o: rf.dependence_test(X, Y, range(15, 25), n_resamples=21, rng=0, **o),
    lambda **o: rf.rqa(X, [0, 25], **o),
    lambda **o: rf.cross_rqa(X, Y, [0, 25], **o),
    lambda **o: rf.find_drivers(CHAIN[:600], 4, **o),
    lambda **o: rf.batch_rqa(noise((90, 120)), [0, 1], threshold=0.5, **o),
    lambda **o: rf.batch_rqa(
        [X, Y[:500]],
        [0, 25],
        y=[Y, X[:500]],
        joint=True,
        threshold=(0.3, [0.4, 0.5]),
        window=200,
        n_resamples=39,
        null="shift",
        rng=0,
        **o,
    ),
    lambda **o: rf.rqa_test(noise(400), [0, 1], n_resamples=21, rng=0, **o),
    lambda **o: rf.nonlinearity_test(noise(400), n_resamples=21, rng=0, **o),
]
#: Long enough to be cut short.
LONGER = {
    "scan": lambda **o: rf.scan(rf.systems.noisy_sine(12_000, rng=0), range(1, 200), **o),
    "rqa": lambda **o: rf.rqa(rf.systems.noisy_sine(90_000, rng=0), [0, 25], **o),
    "drivers": lambda **o: rf.find_drivers(CHAIN, 20, **o),
}


def two_workers():
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **LOCAL) as cluster,
        Client(cluster) as made,
    ):
        yield made


client = pytest.fixture(two_workers, scope="module", name="client")
#: For a test that kills a worker, which Dask does not always start again.
own_client = pytest.fixture(two_workers, name="own_client")


def test_standard_executors_give_the_local_results():
    spawn = multiprocessing.get_context("spawn")
    for executor in (ThreadPoolExecutor(3), ProcessPoolExecutor(2, spawn)):
        with executor:
            assert [call(executor=executor) for call in CALLS] == [call() for call in CALLS]


def test_dask_gives_the_local_results(client):
    assert [call(executor=client.get_executor()) for call in CALLS] == [call() for call in CALLS]


def test_the_command_line_on_a_cluster(client, tmp_path, capsys):
    path = str(tmp_path / "x.csv")
    main(["generate", "noisy_sine", "-n", "600", "--seed", "0", "-o", path])
    scan = ["scan", path, "--delays", "1:30", "--json"]
    assert main([*scan, "--scheduler", client.scheduler.address]) == 0
    expected = rf.scan(rf.read_series(path), range(1, 31))
    assert json.loads(capsys.readouterr().out)["flow"] == expected.flow.tolist()


@pytest.mark.parametrize("name", LONGER)
def test_a_call_survives_the_death_of_a_worker(own_client, name):
    victim = psutil.Process(min(own_client.run(os.getpid).values()))
    killed_at = []

    def kill(done, total):
        if done > 0.15 * total and not killed_at:
            killed_at.append(done / total)
            victim.kill()

    result = LONGER[name](executor=own_client.get_executor(), progress=kill)
    assert killed_at[0] < 0.9
    assert result == LONGER[name]()


@pytest.mark.usefixtures("ctrl_c")
@pytest.mark.parametrize("name", LONGER)
def test_ctrl_c_leaves_the_cluster_without_work(client, name):
    def interrupt(done, total):
        if done > 0.15 * total:
            interrupt_main()

    with pytest.raises(KeyboardInterrupt):
        LONGER[name](executor=client.get_executor(), progress=interrupt)
    gc.collect()
    for _ in range(600):
        if not any(client.processing().values()):
            break
        time.sleep(0.05)
    assert not any(client.processing().values())
    assert CALLS[0](executor=client.get_executor()) == CALLS[0]()


@pytest.mark.parametrize("name", LONGER)
def test_only_the_named_workers_are_used(client, name):
    def executed():
        return client.run(lambda dask_worker: dask_worker.state.executed_count)

    before = executed()
    chosen = min(before)
    LONGER[name](executor=client.get_executor(workers=[chosen]))
    assert {worker for worker, count in executed().items() if count > before[worker]} == {chosen}


def test_a_dask_array_is_measured_on_its_cluster(client):
    epochs = noise((40, 3, 100))
    chunked = dask.array.from_array(epochs, chunks=(10, 3, 50))
    before = sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())
    assert rf.batch_flow(chunked, [0, 1]) == rf.batch_flow(epochs, [0, 1])
    assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > before


def test_the_same_dask_call_can_be_made_again_and_again(client):
    epochs = noise((12, 100))
    chunked, right = dask.array.from_array(epochs, (3, 100)), rf.batch_flow(epochs, [0, 1])
    assert all(rf.batch_flow(chunked, [0, 1]) == right for _ in range(15))


@pytest.mark.filterwarnings("ignore:Running on a single-machine scheduler")
@pytest.mark.parametrize("windows", [{}, {"window": 60}])
def test_dasks_scheduler_is_used_and_computes_each_chunk_once(windows, monkeypatch):
    monkeypatch.setattr("recflow._engine.run._MOST_VALUES", 200)
    epochs, threads = noise((9, 200)), []

    def load(block):
        threads.append(threading.current_thread().name)
        return block

    lazy = dask.array.from_array(epochs, ((4, 0, 5), (70, 130))).map_blocks(load, meta=epochs[:0])
    right = rf.batch_flow(epochs, [0, 1], **windows)
    with dask.config.set(scheduler="synchronous"):
        assert rf.batch_flow(lazy, [0, 1], **windows) == right
        assert threads == ["MainThread"] * 4
        with ThreadPoolExecutor(1, "given") as pool:
            assert rf.batch_flow(lazy, [0, 1], executor=pool, **windows) == right
    assert threads[4:] == ["given_0"] * 4


def endless(table, items, settings, report):
    """Leaves a file as it starts, and another as it ends."""
    folder = Path(bytes(table).decode())
    (folder / "started").touch()
    try:
        for _ in range(6000):
            time.sleep(0.01)
            report(0)
    except (Stopped, KeyboardInterrupt):
        (folder / "stopped").touch()
        raise


@pytest.mark.parametrize("kind", ["threads", "processes", "cluster"])
def test_a_task_that_is_running_ends_when_its_caller_gives_up(kind, client, tmp_path, monkeypatch):
    def give_up(done):
        if (tmp_path / "started").exists():
            raise KeyboardInterrupt

    monkeypatch.setattr("recflow._running.executors._SILENCE", 1e9)
    spawn = multiprocessing.get_context("spawn")
    pools = {"threads": ThreadPoolExecutor(1), "processes": ProcessPoolExecutor(1, spawn)}
    folder = np.frombuffer(bytes(tmp_path), np.uint8)
    with pools["threads"], pools["processes"]:
        settings = Settings.of({"executor": pools.get(kind) or client.get_executor()})
        with pytest.raises(KeyboardInterrupt):
            distribute(endless, folder, np.arange(1), settings, give_up)
        for _ in range(600):
            if (tmp_path / "stopped").exists():
                break
            time.sleep(0.05)
    assert (tmp_path / "stopped").exists()


class Idle(Executor):
    """Takes tasks and runs none."""

    _max_workers = 2

    def __init__(self, failure=None):
        self.failure, self.tasks = failure, []

    def submit(self, function, /, *arguments):
        self.tasks.append((Future(), (*getattr(function, "args", ()), *arguments)))
        if self.failure and len(self.tasks) == 2:
            self.tasks[1][0].set_exception(self.failure)
        return self.tasks[-1][0]


def test_work_goes_out_in_chunks_on_one_thread_and_an_error_cancels_the_rest():
    executor = Idle(MemoryError())
    with pytest.raises(MemoryError):
        rf.scan(X, range(1, 201), executor=executor)
    assert [len(arguments[-1]) for _, arguments in executor.tasks] == [25] * 8
    assert {arguments[1].threads for _, arguments in executor.tasks} == {1}
    assert sum(future.cancelled() for future, _ in executor.tasks) == 7


@pytest.mark.usefixtures("ctrl_c")
def test_ctrl_c_cancels_what_is_pending():
    executor = Idle()

    def interrupt():
        while len(executor.tasks) < 8:
            time.sleep(0.01)
        time.sleep(0.1)
        interrupt_main()

    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        rf.scan(X, range(1, 201), executor=executor)
    assert all(future.cancelled() for future, _ in executor.tasks)


def test_a_client_is_not_an_executor(client):
    with pytest.raises(TypeError, match="get_executor"):
        rf.scan(X, [1], executor=client)


def test_a_long_series_draws_no_warning_from_dask(client):
    x = rf.systems.rossler(2_100_000)[:, 1]
    assert rf.scan(x, [9, 15], executor=client.get_executor()) == rf.scan(x, [9, 15])


@pytest.fixture
def no_workers():
    with LocalCluster(n_workers=0, **LOCAL) as cluster:
        yield cluster


def test_a_cluster_without_workers_gets_many_chunks(no_workers):
    with Client(no_workers, set_as_default=False) as client:
        executor, chunks = client.get_executor(), []
        submit = executor.submit

        def count(*arguments):
            chunks.append(arguments)
            no_workers.scale(1)
            return submit(*arguments)

        executor.submit = count
        assert rf.scan(X, range(1, 101), executor=executor) == rf.scan(X, range(1, 101))
    assert len(chunks) == 64


def test_a_lost_scheduler_is_one_line(no_workers, tmp_path):
    path = str(tmp_path / "x.csv")
    main(["generate", "noisy_sine", "-n", "600", "-o", path])
    words = ["scan", path, "--delays", "1:30", "--scheduler", no_workers.scheduler_address]
    with subprocess.Popen(
        [sys.executable, "-m", "recflow", *words],
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ | {"DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT": "2s"},
    ) as command:
        while len(no_workers.scheduler.tasks) < 30 and command.poll() is None:
            time.sleep(0.05)
        no_workers.close()
        said = command.communicate(timeout=60)[1]
    assert (command.returncode, said.count("\n")) == (1, 1), said
    assert "scheduler" in said
