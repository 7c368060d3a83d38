"""Long jobs: threads, a progress bar, and a prompt stop on Ctrl-C."""

import os
import threading
from collections.abc import Callable, Iterable, Iterator
from typing import Protocol, Self, TypeVar

Task = TypeVar("Task")

# More threads than this would gain nothing, and each thread holds memory.
_MOST_THREADS_PER_CORE = 2


def thread_count(workers: int | None, worthwhile: bool) -> int:
    """The number of threads for the user's `workers`.

    As in SciPy, -1 means all cores. None means all cores if the job is large enough to make
    threads `worthwhile`, and otherwise one thread.
    """
    if workers is None:
        return _n_cores() if worthwhile else 1
    if workers == -1:
        return _n_cores()
    return min(workers or 1, _MOST_THREADS_PER_CORE * _n_cores())


def _n_cores() -> int:
    """The cores that this process may use. Only some systems can tell those from all cores."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class _Stopped(Exception):
    """Ends the task of a thread whose job has already failed or been interrupted."""


class Job:
    """A long computation, used in a `with` statement.

    If `progress` is true, a bar with this `description` runs from 0 to `total`. The computation
    calls `advance` often. Tasks on threads must hold `lock` while they change shared data.
    """

    def __init__(self, description: str, total: float, progress: bool) -> None:
        self._bar = _progress_bar(description, total) if progress else None
        self._stop = threading.Event()
        self.lock = threading.Lock()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type | None, *_: object) -> None:
        if self._bar is None:
            return
        if failure is None:  # a job that finished early is still complete
            self._bar.update(self._bar.total - self._bar.n)
        self._bar.close()

    def advance(self, amount: float = 0) -> None:
        """Move the bar by `amount`. If another thread has failed, the calling task ends here."""
        if self._stop.is_set():
            raise _Stopped
        if self._bar is not None and amount:
            with self.lock:
                self._bar.update(amount)

    def run(self, work: Callable[[Task], None], tasks: Iterable[Task], n_threads: int) -> None:
        """Call `work` on every task, and raise the first error of any thread.

        The calling thread is one of the `n_threads`. Tasks are taken one at a time, so a generator
        of many tasks costs no memory. No task may be None.
        """
        queue = iter(tasks)
        failures: list[BaseException] = []

        def work_until_done() -> None:
            try:
                self._work_through(queue, work)
            except _Stopped:
                pass
            except BaseException as failure:
                failures.append(failure)
                self._stop.set()

        threads = [
            threading.Thread(target=work_until_done, daemon=True) for _ in range(n_threads - 1)
        ]
        try:
            for thread in threads:
                thread.start()
            work_until_done()
            for thread in threads:
                thread.join()
        except BaseException:  # such as Ctrl-C while this thread waits for the others
            self._stop.set()
            raise
        if failures:
            raise failures[0]

    def _work_through(self, queue: Iterator[Task], work: Callable[[Task], None]) -> None:
        while True:
            with self.lock:
                task = next(queue, None)
            if task is None:
                return
            work(task)


class _ProgressBar(Protocol):
    """The part of tqdm that `Job` uses. tqdm is optional, so its own type cannot be named."""

    n: float  # the progress so far
    total: float

    def update(self, n: float) -> object: ...

    def close(self) -> None: ...


def _progress_bar(description: str, total: float) -> _ProgressBar:
    try:
        from tqdm.auto import tqdm
    except ImportError as error:
        raise ImportError(
            "progress=True needs tqdm. Install it with 'pip install tqdm' (the 'progress' "
            "extra), or pass progress=False."
        ) from error
    return tqdm(desc=description, total=total, bar_format="{l_bar}{bar}| {elapsed}<{remaining}")
