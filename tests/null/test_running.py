"""Threads, and how a job stops."""

import itertools

import pytest

from steelpy._null import running
from steelpy._null.running import Job, thread_count


@pytest.mark.parametrize(
    ("workers", "worthwhile", "expected"),
    [(None, False, 1), (None, True, 4), (-1, False, 4), (3, False, 3), (100, True, 8)],
)
def test_the_number_of_threads_on_four_cores(workers, worthwhile, expected, monkeypatch):
    monkeypatch.setattr(running, "_n_cores", lambda: 4)
    assert thread_count(workers, worthwhile) == expected


@pytest.mark.parametrize("n_threads", [1, 3])
def test_every_task_is_done_once(n_threads):
    done = []
    Job("", 1, progress=False).run(done.append, range(100), n_threads)
    assert sorted(done) == list(range(100))


def test_an_error_in_one_thread_stops_the_others_and_is_raised():
    job = Job("", 1, progress=False)

    def work(task):
        job.advance()
        if task == 5:
            raise ValueError("task 5")

    with pytest.raises(ValueError, match="task 5"):
        job.run(work, itertools.count(), n_threads=3)
