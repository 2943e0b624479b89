"""Checking claims in several processes. Threads would not do, as most of the work is Python's."""

import multiprocessing
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from contextlib import contextmanager, suppress

from lagcheck.claims.records.record import ClaimRecord
from lagcheck.claims.work.checker import Checker
from lagcheck.errors import InputWarning

START_METHOD = "fork" if sys.platform == "linux" else "spawn"
"""A fork has the libraries and the paper loaded already, but is safe only on Linux."""

Done = tuple[ClaimRecord, list[Warning | str]]
"""A record, and the warnings that came with it."""

_checker: Checker
"""In a worker, its own."""


@contextmanager
def working_on(
    checker: Checker, ids: Sequence[str], processes: int
) -> Iterator[Callable[[str], ClaimRecord]]:
    """Start on these claims, and give a function that waits for one's record.

    A claim that fails in a worker, or whose worker dies, is checked again in this process. So its
    error is raised as it would be with no workers. Leaving the block stops all work.
    """
    kept = {name: record for name in ids if (record := checker.kept(name))}
    left = [name for name in ids if name not in kept]
    left.sort(key=lambda name: checker.claims[name].theorem is None)  # the longest go first
    with _started(checker, left, min(processes, len(left))) as futures:

        def record_of(name: str) -> ClaimRecord:
            with suppress(BrokenExecutor):
                done = futures[name].result() if name in futures else None
                futures.pop(name, None)
                if done:
                    for message in done[1]:
                        warnings.warn(message, stacklevel=1)
                    return done[0]
            return kept.get(name) or checker.record_of(name)

        yield record_of


@contextmanager
def _started(
    checker: Checker, ids: Sequence[str], processes: int
) -> Iterator[dict[str, Future[Done | None]]]:
    futures: dict[str, Future[Done | None]] = {}
    if processes < 2:
        yield futures
        return
    others, pool = set(multiprocessing.active_children()), None
    try:
        # Some systems allow no further process, or have no semaphores.
        with suppress(OSError, NotImplementedError, BrokenExecutor):
            context = multiprocessing.get_context(START_METHOD)
            pool = ProcessPoolExecutor(processes, context, _begin, (checker,))
            futures |= {name: pool.submit(_work, name) for name in ids}
        yield futures
    finally:
        if futures:  # some may still be at work, and nobody waits for them
            for worker in set(multiprocessing.active_children()) - others:
                worker.terminate()
        if pool:
            pool.shutdown()


def _begin(checker: Checker) -> None:
    global _checker
    _checker = checker
    os.environ["LAGCHECK_THREADS"] = "1"
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the parent, which stops us
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _work(claim_id: str) -> Done | None:
    with suppress(Exception):
        with warnings.catch_warnings(record=True, action="always", category=InputWarning) as caught:
            record = _checker.record_of(claim_id)
        return record, [each.message for each in caught]
    return None
