import threading
import time

import numpy as np
import pytest

from components.work import jobs as jobs_module
from components.work.jobs import Jobs, JobStatus
from pwcc_core.data.cache.store import Store, clear_cache
from pwcc_core.errors import PwccError

from ..processes import child, needs_fork, succeeded, wait_until


class Gate:
    """Work that reports progress until it is let through."""

    def __init__(self):
        self.open, self.stopped = threading.Event(), threading.Event()
        self.calls = 0

    def __call__(self, progress):
        self.calls += 1
        try:
            while not self.open.wait(0.005):
                progress(np.int64(3), 7)
            return {"calls": self.calls}
        finally:
            self.stopped.set()


@pytest.fixture
def gates():
    gates = [Gate() for _ in range(4)]
    yield gates
    for gate in gates:
        gate.open.set()


def reach(jobs, key, state):
    return wait_until(lambda: (status := jobs.status(key)).state == state and status)


@pytest.mark.filterwarnings("ignore::pwcc_core.errors.PwccWarning")
@pytest.mark.parametrize("usable_disk", [True, False])
def test_progress_and_result_reach_another_worker(gates, tmp_path, usable_disk):
    if not usable_disk:
        (tmp_path / "cache").touch()
    jobs, other = Jobs(), Jobs()
    assert other.status("k") == JobStatus("unknown")
    jobs.submit("k", gates[0], "ann")
    wait_until(lambda: other.status("k") == JobStatus("running", 3, 7))
    gates[0].open.set()
    assert reach(other, "k", "done") == JobStatus("done", 3, 7, result={"calls": 1})


def test_an_identical_job_is_joined_and_a_finished_one_starts_afresh(gates):
    jobs, other = Jobs(), Jobs()
    jobs.submit("k", gates[0], "ann")
    other.submit("k", gates[1], "bob")
    gates[0].open.set()
    reach(other, "k", "done")
    assert [gates[0].calls, gates[1].calls] == [1, 0]
    other.submit("k", gates[1], "bob")
    assert jobs.status("k").state == "running"


def test_the_queue_is_ordered_and_bounded(gates, monkeypatch):
    monkeypatch.setattr(jobs_module, "MAX_QUEUED", 2)
    workers = [Jobs(), Jobs()]
    for n, gate in enumerate(gates):
        workers[n % 2].submit(str(n), gate, "ann")
    jobs = workers[0]
    places = [(status.state, status.ahead) for status in map(jobs.status, "0123")]
    assert places == [("running", 0), ("running", 0), ("queued", 0), ("queued", 1)]
    with pytest.raises(PwccError, match="busy"):
        jobs.submit("4", Gate(), "ann")
    jobs.submit("3", Gate(), "bob")
    gates[1].open.set()
    reach(jobs, "2", "running")
    assert jobs.status("3") == JobStatus("queued", ahead=0)
    assert gates[3].calls == 0


def test_a_job_stops_only_when_its_last_watcher_cancels(gates):
    jobs, other = Jobs(), Jobs()
    for worker, watcher in [(jobs, "ann"), (jobs, "ann"), (other, "bob")]:
        worker.submit("k", gates[0], watcher)
    for watcher in ("ann", "ann", "stranger"):
        other.cancel("k", watcher)
    assert jobs.status("k").state == "running"
    other.cancel("k", "bob")
    assert other.status("k").state == "cancelled"
    wait_until(gates[0].stopped.is_set)


def test_a_cancelled_job_keeps_its_slot_but_not_its_key(gates):
    jobs, release = Jobs(limit=1), threading.Event()
    jobs.submit("k", lambda progress: {"old": release.wait(60)}, "ann")
    jobs.submit("never", gates[0], "ann")
    jobs.cancel("k", "ann")
    jobs.cancel("never", "ann")
    jobs.submit("k", lambda progress: {"new": True}, "ann")
    assert jobs.status("k") == JobStatus("queued", ahead=0)
    release.set()
    assert reach(jobs, "k", "done").result == {"new": True}
    assert (jobs.status("never").state, gates[0].calls) == ("cancelled", 0)


def test_our_own_errors_are_passed_on():
    def work(progress):
        raise PwccError("SPY is constant.", series=["SPY"], field="x")

    jobs = Jobs()
    jobs.submit("k", work, "ann")
    expected = JobStatus("failed", message="SPY is constant.", field="x", series=("SPY",))
    assert reach(jobs, "k", "failed") == expected
    jobs.submit("k", lambda progress: None, "ann")
    assert reach(jobs, "k", "done") == JobStatus("done")


@pytest.mark.parametrize(
    ("work", "logged"),
    [(lambda progress: {}["secret"], "secret"), (lambda progress: {"a": {1}}, "serializable")],
)
def test_other_errors_are_logged_and_not_shown(caplog, work, logged):
    jobs = Jobs()
    jobs.submit("k", work, "ann")
    message = reach(jobs, "k", "failed").message
    assert "went wrong" in message
    assert logged not in message
    assert logged in caplog.text


def test_a_job_survives_clearing_the_cache(gates):
    jobs = Jobs()
    jobs.submit("k", gates[0], "ann")
    clear_cache()
    reach(Jobs(), "k", "running")
    gates[0].open.set()
    assert reach(Jobs(), "k", "done").result == {"calls": 1}


def test_a_job_that_reports_no_progress_still_has_a_heartbeat(monkeypatch):
    monkeypatch.setattr(jobs_module, "HEARTBEAT_SECONDS", 0.01)
    release = threading.Event()
    Jobs().submit("k", lambda progress: {"waited": release.wait(60)}, "ann")

    def heartbeat():
        (row,) = Store("jobs").get("board").meta.values()
        return row["heartbeat"]

    first = heartbeat()
    wait_until(lambda: heartbeat() > first)
    release.set()
    assert reach(Jobs(), "k", "done").result == {"waited": True}


@needs_fork
def test_a_dead_process_fails_its_jobs_and_frees_its_slot(gates, monkeypatch):
    jobs = Jobs(limit=1)

    def serve():
        jobs.submit("running", Gate(), "ann")
        jobs.submit("queued", Gate(), "ann")
        time.sleep(60)

    with child(serve):
        reach(jobs, "queued", "queued")
        jobs.submit("next", gates[0], "bob")
        assert jobs.status("next") == JobStatus("queued", ahead=1)
    monkeypatch.setattr(jobs_module, "DEAD_SECONDS", 0.2)
    for key in ("running", "queued"):
        assert "server stopped" in reach(jobs, key, "failed").message
    reach(jobs, "next", "running")


@needs_fork
def test_processes_share_the_cap_and_compute_each_key_once():
    jobs, tally, keys = Jobs(limit=2), Store("results"), "abcdef"

    def note(step):
        with tally.lock("log"):
            entry = tally.get("log")
            tally.put("log", {"steps": [*(entry.meta["steps"] if entry else []), step]})

    def work(progress):
        note(1)
        wait_until(lambda: all(tally.get(name) for name in "xyz"))
        time.sleep(0.02)
        note(-1)

    def serve(name, order):
        for key in order:
            jobs.submit(key, work, name)
        tally.put(name, {})
        for key in keys:
            reach(jobs, key, "done")

    with child(serve, "x", keys) as one, child(serve, "y", keys[::-1]) as two:
        serve("z", "cdabfe")
        assert succeeded(one)
        assert succeeded(two)
    steps = tally.get("log").meta["steps"]
    assert steps.count(1) == len(keys)
    assert np.cumsum(steps).max() <= 2
