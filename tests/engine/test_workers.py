import _thread
import signal
import threading
from functools import partial

import pytest

from xl_plugin.engine.workers import BATCHES_A_THREAD, search_on_threads


@pytest.mark.parametrize("threads", [1, 3])
def test_every_batch_comes_back_by_name_and_few_are_out_at_once(threads):
    taken, results = [], {}
    batches = (taken.append(number) or (number, number) for number in range(50))
    for name, result in search_on_threads(lambda batch: -batch, threads, batches):
        assert len(taken) - len(results) <= BATCHES_A_THREAD * threads
        results[name] = result
    assert results == {number: -number for number in range(50)}


def test_a_fault_does_not_wait_for_batches_that_are_running():
    started, released, finished = threading.Event(), threading.Event(), []

    def searcher(batch):
        if batch == "faulty":
            started.wait(60)
            raise KeyboardInterrupt
        started.set()
        released.wait(60)
        finished.append(batch)

    with pytest.raises(KeyboardInterrupt):
        list(search_on_threads(searcher, 2, enumerate(["slow", "faulty"])))
    assert not finished
    released.set()


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_does_not_wait_for_a_batch(threads, request):
    """`interrupt_main` ends no wait, and neither does Ctrl-C on Windows."""
    # A shell starts its background jobs with Ctrl-C ignored.
    request.addfinalizer(
        partial(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.default_int_handler))
    )
    released, finished = threading.Event(), []

    def searcher(batch):
        threading.Timer(0.05, _thread.interrupt_main).start()
        released.wait(20)
        finished.append(batch)

    with pytest.raises(KeyboardInterrupt):
        list(search_on_threads(searcher, threads, [(0, "slow")]))
    assert not finished
    released.set()
