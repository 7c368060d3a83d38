import csv
import io
import re
import shutil
import subprocess
import sys
import unicodedata
from itertools import combinations
from xml.etree import ElementTree

import docx
import numpy as np
import pandas as pd
import pytest

from steelpy import Steel, SteelDwass, SteelStudy, __version__, datasets
from steelpy._errors import Note
from steelpy._ranks.family import Family
from steelpy._report import formats
from steelpy._report.letters import letters_of
from steelpy._report.summary import Summary

AWKWARD = ["<b>", "50%", "a_b & c", "=1+1", "[x]*", "$#{~^\\", "-2+3", "@x", "5 \u03bcg \u2264"]
LONG = ["Vehicle control (0.5% methylcellulose)", "Low dose, by gavage", "High dose plus recovery"]


def summary_of(labels, model=Steel, scale=1.0, **options):
    rng = np.random.default_rng(0)
    samples = {label: scale * rng.normal(-i, size=8) for i, label in enumerate(labels)}
    return model.from_samples(samples).fit(**options).summary()


def study_summary(labels):
    labels = [f"{label} {i}" for i, label in enumerate(labels)]
    values = pd.DataFrame(
        np.random.default_rng(0).normal(size=(12 * len(labels), len(labels))), columns=labels
    )
    by = pd.Series(np.arange(len(values)) // len(labels) % 2, name=labels[0])
    return (
        SteelStudy(values.abs() + 9, labels * 12, labels[0], by=by)
        .fit(alpha=0.5, method="simulated", rng=0)
        .summary()
    )


def screen_width(line):
    return sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in line)


def test_the_report_has_the_papers_numbers(iq_model):
    summary = iq_model.fit("less", method=["asymptotic", "exact"]).summary()
    text = " ".join(str(summary).split())
    for part in [
        "Response: iq",
        "Control: A (n = 6)",
        "Group sizes: 6, 6, 6, 6",
        "Ties: 17 distinct values",
        "Alternative: less",
        "Statistic (min z): -1.7713",
        "Overall p-value: 0.0946",
        "B 6 7.0 -1.7713 0.0946 0.1043 no -15.5 -inf 6",
        "95% upper bounds: achieved coverage 0.9513",
    ]:
        assert part in text
    assert repr(summary) == summary.as_text()
    assert summary._repr_html_() == summary.as_html()
    assert summary.as_text().isascii()


def test_notes_appear_only_where_they_apply():
    assert summary_of("abc").notes == []
    assert "Notes" not in summary_of("abc").as_text()


@pytest.mark.parametrize("n", [12, 3000])
def test_a_tiny_p_is_never_zero(n):
    text = Steel.from_samples([range(n), range(n, 2 * n)]).fit().summary().as_text()
    assert text.count("<0.0001") == 2
    assert "0.0000" not in text


@pytest.mark.parametrize(
    ("arguments", "printed"),
    [
        ((0.000426,), "0.0004"),
        ((0.04996,), "0.0500"),
        ((0.05004,), "0.05004"),
        ((0.0100002,), "0.0100002"),
        ((0.03001, 0.03), "0.03001"),
        ((0.016666, 0.05 / 3), "0.016666"),
        ((3e-7, 1e-6), "0.0000003"),
    ],
)
def test_pvalues_have_one_style_and_stay_on_their_side_of_alpha(arguments, printed):
    assert formats.pvalue(*arguments) == printed


def test_notes_are_worded_for_the_reader():
    notes = [Note("A fact.", "Pass x=1."), Note("Only a warning.", reported=""), "Two\nlines."]
    summary = Summary("Title", [], [], notes)
    assert summary.notes == ["A fact.", "Two lines."]
    assert {type(note) for note in summary.notes} == {str}


def test_numbers_beside_text():
    assert formats.mixed(["<0.1", 0.25, 3.0, 2]) == ["<0.1", "0.25", "3.00", "2"]
    assert formats.mixed([5.397605346934028e-79]) == ["0"]


@pytest.mark.parametrize("model", [Steel, SteelDwass])
@pytest.mark.parametrize(
    "labels",
    [
        ["\u5bfe\u7167\u7fa4", "\u9ad8\u7528\u91cf", "low"],
        ["\u9ad8\u7528\u91cf" * 20, "a very long label " * 9, "x" * 150],
        ["two\nlines", "caf\xe9", "tab\t."],
    ],
)
def test_text_stays_aligned_within_100_columns(model, labels):
    summary = summary_of(labels, model, 1e-7, method=["simulated", "auto"], n_resamples=99)
    assert max(map(screen_width, summary.as_text().splitlines())) <= 100
    panel = summary.tables[1].as_text().split("\n\n")[0].splitlines()
    rows = [line for line in panel if re.search(r"  8  ", line)]
    assert len(rows) == len(summary.tables[1].rows)
    assert {screen_width(row) for row in rows} == {screen_width(panel[0])}
    for row in summary.tables[1].rows:
        assert all(cell in summary.as_text() for cell in row[-9:])


def test_text_prints_on_a_cp1252_console():
    assert b"caf\xe9" in summary_of(["caf\xe9", "5 \xb5g"], SteelDwass).as_text().encode("cp1252")


def test_html_keeps_labels_as_text():
    page = ElementTree.fromstring(summary_of(AWKWARD).as_html())
    assert page.find(".//b") is None
    assert [row[0].text for row in page.findall("table")[1].find("tbody")] == AWKWARD[1:]


def test_csv_neutralises_formulas_but_not_numbers():
    summary = summary_of(AWKWARD)
    cells = [cell for row in csv.reader(io.StringIO(summary.as_csv())) for cell in row]
    assert {"'=1+1", "'-2+3", "'@x", "50%", "a_b & c"} <= set(cells)
    table = pd.read_csv(io.StringIO(summary.tables[1].as_csv()))
    assert (table["shift"] < 0).all()
    assert pd.read_csv(io.StringIO(summary.as_csv())).shape[1] == table.shape[1]


def test_latex_escapes():
    latex = summary_of(AWKWARD).as_latex()
    for escaped in (
        r"\textless{}b\textgreater{}",
        r"50\%",
        r"a\_b \& c",
        r"{[}x{]}",
        r"\textbackslash{}",
    ):
        assert escaped in latex


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.slow
def test_latex_compiles(tmp_path):
    body = (
        summary_of(AWKWARD).as_latex()
        + summary_of([*AWKWARD, "long " * 9, "z"], SteelDwass).as_latex()
    )
    body += summary_of(LONG, SteelDwass, 1e-9, method=["simulated", "auto"], rng=0).as_latex()
    body += (
        summary_of(["W" * 70, "M" * 40, *LONG[1:]]).as_latex() + study_summary(LONG * 4).as_latex()
    )
    source = rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}"
    (tmp_path / "report.tex").write_text(source, encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "report.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True)
    assert run.returncode == 0, run.stdout.decode()
    assert b"Overfull" not in run.stdout


@pytest.mark.parametrize("seed", range(60))
def test_letters_are_right_and_none_is_needless(seed):
    rng = np.random.default_rng(seed)
    family = Family(rng.integers(2, 12), all_pairs=True)
    differs = rng.random(len(family)) < rng.random()

    def is_right(letters):
        shared = [bool(letters[a] & letters[b]) for a, b in family.pairs]
        return all(letters) and (np.array(shared) != differs).all()

    letters = [set(text) for text in letters_of(family, differs)]
    assert is_right(letters)
    for group, own in enumerate(letters):
        for letter in own:
            assert not is_right([*letters[:group], own - {letter}, *letters[group + 1 :]])


@pytest.mark.parametrize("n_groups", [30, 60])
def test_letters_past_26(n_groups):
    samples = [np.arange(40) + 22 * i for i in range(n_groups)]
    results = SteelDwass.from_samples(samples).fit(ties="pairwise", alpha=1e-8)
    letters, reject = results.letters(), results.reject.to_dict()
    sets = [set(text.split() if n_groups > 52 else text) for text in letters]
    assert len(set().union(*sets)) == n_groups - 1
    for a, b in combinations(range(n_groups), 2):
        assert bool(sets[a] & sets[b]) != reject[a, b]


def test_letters_follow_alpha_and_need_both_sides(iq):
    model = SteelDwass(iq["iq"], iq["group"])
    assert model.fit().letters().tolist() == ["a"] * 4
    assert model.fit().letters(alpha=0.5).tolist() == ["a", "b", "ab", "ab"]
    with pytest.raises(ValueError, match='alternative="two-sided"'):
        model.fit("less").letters()


def test_the_summary_says_when_the_test_and_the_bounds_disagree():
    results = Steel.from_formula(
        "young ~ effluent", datasets.ceriodaphnia(), subset="effluent < 50"
    ).fit("less")
    assert results.reject[12]
    assert results.conf_int()["upper"][12] == 0
    summary = results.summary()
    assert "a bound can be exactly 0 where the test rejects" in " ".join(summary.remarks)
    assert not summary.notes
    widened = results.summary(rounding=1)
    assert "disagree about a shift of 0 for 6, 12." in widened.notes[0]
    assert "exactly 0" not in " ".join(widened.remarks)


def test_the_last_table_describes_the_groups(iq, iq_model):
    table = iq_model.fit().summary().tables[-1]
    described = iq.groupby("group")["iq"].describe()[["count", "50%", "25%", "75%"]]
    assert table.headers == ("group", "n", "median", "Q1", "Q3")
    assert [list(map(float, row[1:])) for row in table.rows] == described.to_numpy().tolist()


@pytest.mark.parametrize("model", [Steel, SteelDwass])
def test_alpha_and_title(model, iq):
    built = model(iq["iq"], iq["group"].map(ord))
    assert built.fit().summary(alpha=0.5) == built.fit(alpha=0.5).summary()
    assert built.fit().summary(title="Table\n1").title == "Table 1"
    with pytest.raises(ValueError, match="title must be text"):
        built.fit().summary(title=1)


@pytest.mark.parametrize(
    ("values", "printed"),
    [
        ([-15.5, -2, np.inf], ["-15.5", "-2.0", "inf"]),
        ([0.1 + 0.2, 0.3 - 0.1 - 0.2, 1], ["0.3", "0.0", "1.0"]),
        ([1234.56789, 0.00012], ["1234.56789", "0.00012"]),
        ([123456789.1, 20], ["123456789", "20"]),
        ([3e-9, -1e-8], ["3.00000e-09", "-1.00000e-08"]),
    ],
)
def test_a_column_has_one_number_of_decimals(values, printed):
    assert formats.column(values) == printed


def test_markdown_keeps_labels_as_text():
    text = summary_of([*AWKWARD, "a|b"]).as_markdown()
    for escaped in ("&lt;b&gt;", r"a\_b &amp; c", r"\[x\]\*", r"| a\|b |"):
        assert escaped in text
    for table in text.split("\n\n")[1:4]:
        assert len({len(re.split(r"(?<!\\)\|", line)) for line in table.splitlines()}) == 1


@pytest.mark.parametrize("build", [summary_of, study_summary])
def test_word_has_real_tables(build, tmp_path):
    summary = build([*AWKWARD[:3], "\u9ad8\u7528\u91cf"])
    summary.save(tmp_path / "report.DOCX")
    document = docx.Document(str(tmp_path / "report.DOCX"))
    found = [[[cell.text for cell in row.cells] for row in table.rows] for table in document.tables]
    for rows, table in zip(found, summary.tables, strict=True):
        assert rows[bool(table.caption) + bool(table.spanner) :] == table.data
    texts = [paragraph.text for paragraph in document.paragraphs]
    assert {summary.title, *summary.remarks} <= set(texts)


def test_saving_goes_by_the_suffix(tmp_path, monkeypatch):
    summary = summary_of(["caf\xe9", "5 \u03bcg"])
    kinds = {"txt": "text", "md": "markdown", "html": "html", "tex": "latex", "csv": "csv"}
    for suffix, kind in kinds.items():
        summary.save(str(path := tmp_path / f"report.{suffix}"))
        assert getattr(summary, f"as_{kind}")() in path.read_text(encoding="utf-8")
    with pytest.raises(ValueError, match=r"names no format.*'\.docx', '\.xlsx'"):
        summary.save(tmp_path / "report.pdf")
    monkeypatch.setitem(sys.modules, "docx", None)
    with pytest.raises(ImportError, match="pip install python-docx"):
        summary.save(tmp_path / "report.docx")


@pytest.mark.parametrize(
    ("model", "options", "said", "not_said"),
    [
        (
            Steel,
            {},
            ["Steel's", "two-sided", "pooled", "asymptotic", "single-step", "without"],
            "exact",
        ),
        (Steel, {"method": "auto", "alternative": "less"}, ["exact", "less than"], "asymptotic"),
        (
            Steel,
            {"adjust": "closed", "use_continuity": True},
            ["closed", "with cont"],
            "single-step",
        ),
        (SteelDwass, {"ties": "pairwise", "alpha": 0.1}, ["Dwass", "pairwise", "0.1."], "pooled"),
        (Steel, {"method": "simulated", "n_resamples": 1999}, ["1,999 resamples"], "asymptotic"),
    ],
)
def test_methods_text_is_true_to_the_fit(model, options, said, not_said, iq):
    text = model(iq["iq"], iq["group"].map(ord)).fit(**options).methods_text()
    assert [part for part in (*said, __version__, "Scholz") if part not in text] == []
    assert not_said not in text


def test_sorted_letters_start_at_the_highest_median():
    results = SteelDwass.from_samples(
        [range(10), range(40, 50), range(20, 30), range(21, 31)]
    ).fit()
    assert results.letters().tolist() == ["a", "b", "c", "c"]
    assert results.letters(sort=True).tolist() == ["c", "a", "b", "b"]


def test_word_leaves_room_for_each_figure(tmp_path):
    summary_of("abc").save(tmp_path / "report.docx")
    for column in docx.Document(str(tmp_path / "report.docx")).tables[1].columns:
        # Arial's digits are 5 pt wide at 9 pt, and a cell's margins take 10.8 pt.
        assert column.width.pt >= 10.8 + 5 * max(len(cell.text) for cell in column.cells)
