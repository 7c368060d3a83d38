import doctest

from steelpy._report import summary


def test_the_examples_run_and_leave_no_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = doctest.testmod(summary)
    assert outcome.attempted
    assert not outcome.failed
    assert not list(tmp_path.iterdir())
