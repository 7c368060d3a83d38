"""Long jobs: threads, a progress bar, and a prompt stop on Ctrl-C."""

import os
import threading
from collections.abc import Callable, Iterable
from typing import Any, Self, TypeVar

Task = TypeVar("Task")


def thread_count(workers: int | None, worthwhile: bool) -> int:
    """SciPy's convention, with None for all cores when the job is large enough."""
    if workers is None and not worthwhile:
        return 1
    has_affinity = hasattr(os, "sched_getaffinity")
    cores = len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1
    # Far more threads than cores would gain nothing, and each holds memory.
    return cores if workers in (None, -1) else min(workers or 1, 2 * cores)


class _Stopped(Exception):
    """Unwinds a thread whose job has already failed or been interrupted."""


class Job:
    """Runs tasks on threads. A task calls `advance` often, which is where it can be stopped."""

    def __init__(self, description: str, total: float, progress: bool) -> None:
        self._bar = _progress_bar(description, total) if progress else None
        self._stop = threading.Event()
        self.lock = threading.Lock()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type | None, *_: object) -> None:
        if self._bar is not None:
            if failure is None:
                self._bar.update(self._bar.total - self._bar.n)
            self._bar.close()

    def advance(self, amount: float = 0) -> None:
        if self._stop.is_set():
            raise _Stopped
        if self._bar is not None and amount:
            with self.lock:
                self._bar.update(amount)

    def run(self, work: Callable[[Task], None], tasks: Iterable[Task], n_threads: int) -> None:
        """Do every task. They are pulled one at a time, so their number costs no memory."""
        queue = iter(tasks)
        failures: list[BaseException] = []

        def pull() -> None:
            try:
                while True:
                    with self.lock:
                        task = next(queue, None)
                    if task is None:
                        return
                    work(task)
            except _Stopped:
                return
            except BaseException as failure:
                failures.append(failure)
                self._stop.set()

        helpers = [threading.Thread(target=pull, daemon=True) for _ in range(n_threads - 1)]
        try:
            for helper in helpers:
                helper.start()
            pull()
            for helper in helpers:
                helper.join()
        except BaseException:
            self._stop.set()
            raise
        if failures:
            raise failures[0]


def _progress_bar(description: str, total: float) -> Any:
    try:
        from tqdm.auto import tqdm
    except ImportError as error:
        raise ImportError(
            "progress=True needs tqdm. Install it with 'pip install tqdm' (the 'progress' "
            "extra), or pass progress=False."
        ) from error
    return tqdm(desc=description, total=total, bar_format="{l_bar}{bar}| {elapsed}<{remaining}")
