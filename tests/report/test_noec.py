"""The NOEC and LOEC in the summary of one fit."""

import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from steelpy import Steel, SteelDwass, SteelStudy, datasets

pytestmark = pytest.mark.filterwarnings("ignore::steelpy.SteelWarning")


def shifted(*shifts, n=8):
    """Doses 0, 1, 3 and 10. A shift of 100 separates a group from the control, and 0 does not."""
    doses = [0, 1, 3, 10]
    values = np.concatenate([np.arange(1, n + 1) + shift for shift in (200, *np.add(shifts, 200))])
    return Steel(values, np.repeat(doses, n))


@pytest.mark.parametrize("fit", ["fit", "fit_trend"])
@pytest.mark.parametrize(
    ("shifts", "line"),
    [
        ((0, 100, 120), "NOEC 1, LOEC 3 (alpha = 0.05)."),
        ((100, 120, 140), "NOEC below 1, the lowest dose tested, LOEC 1 (alpha = 0.05)."),
        ((0, 0, 0), "NOEC 10, LOEC above 10, the highest dose tested (alpha = 0.05)."),
    ],
)
def test_the_line_and_its_bound_are_all_that_is_added(fit, shifts, line):
    results = getattr(shifted(*shifts), fit)()
    plain = results.summary()
    assert "NOEC" not in str(plain)
    summary = results.summary(noec=True)
    on_the_effect = [] if "NOEC below" in line else [summary.remarks[1]]
    assert all(text.startswith("At the NOEC") for text in on_the_effect)
    assert summary == replace(plain, remarks=[line, *on_the_effect, *plain.remarks])


def test_the_line_has_its_caveats():
    summary = shifted(0, 100, 0).fit().summary(noec=True)
    assert summary.remarks[0] == "NOEC 1, LOEC 3 (alpha = 0.05); not monotone at 10."
    assert sum("not monotone" in note for note in summary.notes) == 1
    assert "plot_groups" not in str(summary)
    line = shifted(0, 0, -100).fit("greater").summary(noec=True).remarks[0]
    assert "clearly lower at 10, in the direction not tested" in line


def test_an_inconclusive_noec_is_no_number():
    # Three against three give a two-sided p of 2 / 20 at best.
    summary = shifted(0, 100, 120, n=3).fit(method="exact").summary(noec=True)
    assert summary.remarks[0].startswith("Inconclusive")
    assert "NOEC 10" not in str(summary)
    assert sum("cannot reach alpha" in note for note in summary.notes) == 1


@pytest.mark.parametrize("adjust", ["single-step", "closed"])
@pytest.mark.parametrize("alpha", [0.001, 0.05, 0.25])
@pytest.mark.slow
def test_the_line_follows_alpha_and_the_adjustment(adjust, alpha):
    model = Steel.from_formula("young ~ effluent", datasets.ceriodaphnia())
    results = model.fit("less", adjust=adjust)
    loec = results.pvalues.index[results.pvalues <= alpha].min()
    line = results.summary(noec=True, alpha=alpha, scale="ratio", digits=1).remarks[0]
    assert f"LOEC {loec} (alpha = {alpha})" in line
    assert line == f"{results.noec(alpha)}."


@pytest.mark.parametrize("design", [{"strata": "day"}, {"cluster": "tank"}])
def test_strata_and_clusters(design):
    row = np.arange(72)
    data = pd.DataFrame({"dose": row // 24, "day": row % 2, "tank": row // 3})
    data["y"] = row % 24 + 100 * (data.dose == 2)
    model = Steel.from_formula("y ~ dose", data, **design)
    for results in (model.fit(), model.fit_trend()):
        assert results.summary(noec=True).remarks[0] == "NOEC 1, LOEC 2 (alpha = 0.05)."


def test_every_format_has_the_line(tmp_path):
    summary = shifted(0, 100, 120).fit().summary(noec=True)
    for kind in ("text", "html", "markdown", "latex", "csv"):
        assert "NOEC 1, LOEC 3" in getattr(summary, f"as_{kind}")()
    summary.save(tmp_path / "report.docx")
    with zipfile.ZipFile(tmp_path / "report.docx") as archive:
        assert "NOEC 1, LOEC 3" in archive.read("word/document.xml").decode()


def test_what_has_no_noec_is_refused():
    data = pd.DataFrame({"y": np.arange(18), "g": np.repeat(["control", "salt", "sugar"], 6)})
    for results in (Steel(data.y, data.g, "control").fit(), SteelStudy(data, "g", "control").fit()):
        with pytest.raises(ValueError, match="order="):
            results.summary(noec=True)
        with pytest.raises(ValueError, match="noec"):
            results.summary(noec="yes")
    with pytest.raises(TypeError, match="noec"):
        SteelDwass(data.y, data.g).fit().summary(noec=True)


def test_a_notebook_shows_the_sentence_without_invisible_controls():
    doses = ["control", "\u202elow", "\u200ehigh"]
    model = Steel(np.r_[0:8, 100:108, 0:8], np.repeat(doses, 8), "control", order=doses)
    thresholds = model.fit().noec()
    sentence = (
        "NOEC below low, the lowest dose tested, LOEC low (alpha = 0.05); not monotone at high"
    )
    assert repr(thresholds) == str(thresholds) == sentence
