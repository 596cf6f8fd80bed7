"""Behaviour inside someone else's process."""

import re
import shutil
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from threadpoolctl import threadpool_limits

import recflow as rf
from samples import noise

linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux")
SINE = rf.systems.noisy_sine(3_000_000, rng=0)
#: Each would run for many minutes.
ENDLESS = {
    "flood": lambda **o: rf.flow(SINE, [0, 25], **o),
    "threshold": lambda **o: rf.threshold(noise((500_000, 12)), exact=True, **o),
    "scan": lambda **o: rf.scan(SINE[:40_000], range(1, 30_000), **o),
    "lags": lambda **o: rf.find_lags(noise((3000, 400)), range(200), **o),
    "lag": lambda **o: rf.find_lag(noise(9000), noise(9000, 1), range(900), n_resamples=10**6, **o),
    "jrrf": lambda **o: rf.jrrf(SINE, SINE, **o),
    "rqa": lambda **o: rf.rqa(SINE, [0, 25], **o),
    "drivers": lambda **o: rf.find_drivers(noise((40_000, 100)), 100, **o),
    "batch": lambda **o: rf.batch_scan(SINE.reshape(-1, 2000), range(1, 900), **o),
    "cao": lambda **o: rf.cao(noise(900_000), 1, max_dimension=40, **o),
    "counts": lambda **o: rf.count_neighbors(noise(3_000_000), 4, range(12), **o),
    "window": lambda **o: rf.count_neighbors(SINE, 0.1, theiler=2_000_000, per_state=True, **o),
    "nearest": lambda **o: rf.nearest_neighbors(noise(500_000), 1, range(40), **o),
    "test": lambda **o: rf.flow_test(SINE[:20_000], [0, 1], null="iaaft", n_resamples=10**6, **o),
}


@pytest.mark.usefixtures("ctrl_c")
@pytest.mark.parametrize("name", ENDLESS)
def test_ctrl_c_stops_a_call_and_the_library_works_afterwards(name):
    before = rf.flow(SINE[:9000], [0, 25])
    # Python drops an interrupt that lands in a finaliser, so a second one stands by.
    timers = [threading.Timer(after, signal.raise_signal, [signal.SIGINT]) for after in (0.4, 20)]
    for timer in timers:
        timer.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            ENDLESS[name]()
    finally:
        for timer in timers:
            timer.cancel()
    assert rf.flow(SINE[:9000], [0, 25]) == before


@pytest.mark.parametrize("threads", [1, 2])
def test_progress_advances_inside_one_flow_and_its_errors_come_out(threads):
    seen = []

    def watch(done, total):
        seen.append((done / total, threading.current_thread()))
        if len(seen) == 4:
            raise LookupError

    with pytest.raises(LookupError):
        ENDLESS["flood"](progress=watch, threads=threads)
    shares, callers = zip(*seen, strict=True)
    assert 0 == shares[0] < shares[1] < shares[2] < shares[3] < 1
    assert set(callers) == {threading.current_thread()}


def test_progress_runs_once_from_nothing_to_the_total(capsys):
    seen = []
    x = rf.systems.rossler(2000)[:, 1]
    rf.select_delays(x, progress=lambda *pair: seen.append(pair))
    assert seen == sorted(set(seen))
    assert (seen[0][0], seen[-1][0]) == (0, seen[0][1])
    assert capsys.readouterr() == ("", "")
    rf.scan(x, range(9), progress=True)
    assert "100%" in capsys.readouterr().err


def test_several_python_threads_at_once():
    def work(seed):
        return rf.scan(noise(4000, seed), range(1, 7), threads=2)

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(work, range(8))) == [work(seed) for seed in range(8)]


@linux
def test_forking_once_threads_exist(python):
    script = """
        import multiprocessing, recflow as rf
        def work(_):
            return rf.scan(rf.systems.noisy_sine(4000, rng=0), range(1, 9), threads=2)
        expected = work(0)
        with multiprocessing.get_context("fork").Pool(2) as pool:
            print(pool.map_async(work, range(2)).get(60) == [expected] * 2)
    """
    assert python(script) == "True"


@pytest.fixture(scope="module")
def neighbor(tmp_path_factory):
    """An OpenMP library that is linked to the very libgomp that recflow has loaded."""
    runtimes = re.findall(r"/\S*libgomp\S*", Path("/proc/self/maps").read_text())
    if not runtimes or not shutil.which("gcc"):
        pytest.skip("needs GCC and libgomp")
    runtime = Path(max(runtimes, key=lambda path: "recurrence_flow" in path))
    folder, source = (
        tmp_path_factory.mktemp("openmp"),
        Path(__file__).with_name("openmp_neighbor.c"),
    )
    subprocess.check_call(["gcc", "-fopenmp", "-fPIC", "-c", source, "-o", "n.o"], cwd=folder)
    link = ["gcc", "-shared", "n.o", runtime, f"-Wl,-rpath,{runtime.parent}", "-o", "n.so"]
    subprocess.check_call(link, cwd=folder)
    return folder / "n.so"


@linux
@pytest.mark.parametrize(("parent", "child"), [("other", "ours"), ("ours", "other")])
def test_forking_beside_another_openmp_library(python, neighbor, parent, child):
    script = f"""
        import ctypes, os, signal
        def other():
            return ctypes.CDLL("{neighbor}").threads_that_ran() == 3
        def ours():
            import recflow as rf
            x = rf.systems.noisy_sine(4000, rng=0)
            return rf.scan(x, range(1, 30), threads=3) == rf.scan(x, range(1, 30), threads=1)
        assert {parent}()
        if os.fork() == 0:
            signal.alarm(30)
            os._exit(0 if {child}() else 1)
        print(os.wait()[1])
    """
    assert python(script) == "0"


def test_no_recursion_grows_with_the_range_of_the_data(python):
    script = """
        import threading, recflow as rf
        t = np.arange(6000)
        x = np.exp(-t / 10) * np.sin(t / 3)
        def work():
            rf.continuity(x, range(9), base=[0, 5], threads=1)
            rf.flow(x, [0, 5], threshold=1e-9, threads=1)
            print(len(rf.cao(x, 5, threads=1).e1))
        threading.stack_size(256 * 1024)
        threading.Thread(target=work).start()
    """
    assert python(script) == "10"


@pytest.mark.parametrize("length", [2_000_000, 20_000], ids=["in a long call", "between calls"])
def test_python_can_exit_while_a_daemon_thread_computes(python, length):
    script = f"""
        import threading, time, recflow as rf
        def work(x=rf.systems.noisy_sine({length})):
            while True:
                rf.flow(x, [0, 25])
        class SlowToExit:
            def __del__(self, sleep=time.sleep):
                sleep(0.3)
        import sys
        sys.lingering = SlowToExit()
        threading.Thread(target=work, daemon=True).start()
        time.sleep(0.3)
        print("done")
    """
    assert python(script) == "done"


def test_the_environment_sets_threads_and_vector_level(python):
    show = "import recflow as rf; c = rf.show_config(); print(c['threads'], c['simd'])"
    assert python(show, OMP_NUM_THREADS="7", RECFLOW_SIMD="baseline") == "7 baseline"
    assert python(show).split()[1] == rf.show_config()["simd_available"][0]
    with pytest.raises(AssertionError, match="ValueError: RECFLOW_SIMD is 'mmx'"):
        python(show, RECFLOW_SIMD="mmx")


@linux
def test_threads_follow_affinity(python):
    script = """
        import os, recflow as rf
        os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
        print(rf.show_config()["threads"])
    """
    assert python(script) == "1"


@linux
@pytest.mark.skipif(not rf.show_config()["openmp"], reason="needs OpenMP")
def test_threads_follow_threadpoolctl():
    with threadpool_limits(1, "openmp"):
        assert rf.show_config()["threads"] == 1


def test_importing_changes_no_global_state(python):
    script = """
        import os, signal, sys, threading, warnings
        def state():
            return (dict(os.environ), list(warnings.filters), np.geterr(), threading.active_count(),
                    signal.getsignal(signal.SIGINT), sys.float_info.min / 4 > 0)
        before = state()
        import recflow
        print(state() == before, {"matplotlib", "scipy", "pandas", "tqdm"} & set(sys.modules))
    """
    assert python(script) == "True set()"


@linux
def test_running_out_of_memory_raises(python):
    script = """
        import resource, recflow as rf
        x = rf.systems.noisy_sine(4_000_000, rng=0)
        before = rf.flow(x[:9000], [0, 25])
        used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + 100 * 2**20, -1))
        try:
            rf.flow(x, range(30), exact=True)
        except MemoryError:
            print(rf.flow(x[:9000], [0, 25]) == before)
    """
    assert python(script) == "True"


def test_a_thread_that_outlives_the_main_one_can_call(python):
    script = """
        import threading, recflow as rf
        def work():
            threading.main_thread().join()
            x = rf.systems.rossler(600)[:, 0]
            print(rf.surrogates(x, 3, rng=0).shape, rf.reconstruct(x).dimension > 1)
        threading.Thread(target=work).start()
    """
    assert python(script) == "(3, 600) True"
