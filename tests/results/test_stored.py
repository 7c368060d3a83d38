"""`save` and `load`: whole files, clear errors, and the names that statsmodels uses."""

import gzip
import io
import os
import pickle

import pytest

from steelpy import (
    Steel,
    SteelDwass,
    SteelDwassResults,
    SteelResults,
    SteelStudy,
    StudyResults,
    TrendResults,
    datasets,
)

DATA = datasets.ceriodaphnia().query("effluent in (0, 12, 25)")
FITS = {
    SteelResults: lambda: Steel.from_formula("young ~ effluent", DATA).fit(),
    TrendResults: lambda: Steel.from_formula("young ~ effluent", DATA).fit_trend("less"),
    SteelDwassResults: lambda: SteelDwass.from_formula("young ~ effluent", DATA).fit(),
    StudyResults: lambda: SteelStudy.from_formula("young ~ effluent", DATA).fit(),
}


@pytest.fixture
def results():
    return FITS[SteelResults]()


@pytest.mark.parametrize("kind", FITS)
def test_saved_results_load_whole(kind, tmp_path):
    results, file = FITS[kind](), io.BytesIO()
    results.save(tmp_path / "a.pickle")
    results.save(str(tmp_path / "b"))
    results.save(file)
    for source in (tmp_path / "a.pickle", str(tmp_path / "b"), io.BytesIO(file.getvalue())):
        loaded = kind.load(source)
        assert loaded.summary() == results.summary()
        assert loaded.tvalues.equals(results.zvalues)
    assert pickle.loads(file.getvalue()).pvalues.equals(results.pvalues)
    assert sorted(os.listdir(tmp_path)) == ["a.pickle", "b"]


@pytest.mark.parametrize("suffix", [".docx", ".DOCX", ".html", ".md", ".tex", ".csv", ".pdf"])
def test_the_name_of_a_report_is_refused_with_a_cure_that_works(results, suffix, tmp_path):
    path = tmp_path / f"report{suffix}"
    with pytest.raises(ValueError, match=r"summary\(\)\.save\('report") as error:
        results.save(path)
    assert not os.listdir(tmp_path)
    results.summary().save(tmp_path / str(error.value).split("summary().save('")[1].split("'")[0])
    assert os.listdir(tmp_path)


@pytest.mark.parametrize("name", ["a.pickle", "a.docx", "a.txt"])
@pytest.mark.parametrize("step", ["fsync", "replace"])
def test_a_failed_save_leaves_the_old_file(results, name, step, tmp_path, monkeypatch):
    def fail(*arguments):
        raise OSError("No space left on device")

    if step == "replace" and os.name != "posix":
        pytest.skip("Windows writes an existing file in place")
    (tmp_path / name).write_bytes(b"old")
    monkeypatch.setattr(os, step, fail)
    with pytest.raises(OSError, match="No space"):
        (results if name == "a.pickle" else results.summary()).save(tmp_path / name)
    assert (os.listdir(tmp_path), (tmp_path / name).read_bytes()) == ([name], b"old")


@pytest.mark.skipif(os.name != "posix", reason="needs links and modes")
def test_a_save_keeps_links_and_modes(results, tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.touch(mode=0o640)
    link.symlink_to(target)
    results.save(link)
    assert link.is_symlink()
    assert target.stat().st_mode & 0o777 == 0o640
    assert SteelResults.load(target).pvalue == results.pvalue


def test_a_missing_folder_is_named(results, tmp_path):
    with pytest.raises(FileNotFoundError, match=r"nowhere.* does not exist"):
        results.save(tmp_path / "nowhere" / "a.pickle")


def test_a_file_that_holds_something_else(results):
    whole = pickle.dumps(results)
    contents = {
        b"": "does not hold saved results",
        b"dose,young\n0,20\n": "does not hold saved results",
        b"PK\x03\x04": "does not hold saved results",
        whole[: len(whole) // 2]: "or is damaged",
        pickle.dumps(DATA): "type DataFrame, not SteelResults",
        pickle.dumps(results.model): "type Steel, not SteelResults",
        pickle.dumps(FITS[TrendResults]()): r"Open it with TrendResults\.load",
    }
    for content, message in contents.items():
        with pytest.raises(ValueError, match=message):
            SteelResults.load(io.BytesIO(content))


def test_a_later_format_keeps_its_own_message(results, monkeypatch):
    monkeypatch.setattr("steelpy._storage.models.FORMAT", 99)
    with pytest.raises(ValueError, match=r"^This was stored in format 99"):
        SteelResults.load(io.BytesIO(pickle.dumps(results)))


@pytest.mark.parametrize("name", ["r.png", "r.SVG", "r.json", "r.parquet", "r.pkl.gz", "r.zip"])
def test_a_suffix_that_promises_another_format_is_refused(results, name, tmp_path):
    with pytest.raises(
        ValueError, match=r"promises another format\. Use a name such as 'r\.pickle'"
    ):
        results.save(tmp_path / name)
    assert not os.listdir(tmp_path)


def test_results_can_be_compressed_as_the_error_says(results, tmp_path):
    with gzip.open(tmp_path / "r.pkl.gz", "wb") as file:
        results.save(file)
    with gzip.open(tmp_path / "r.pkl.gz") as file:
        assert type(results).load(file).pvalues.equals(results.pvalues)
