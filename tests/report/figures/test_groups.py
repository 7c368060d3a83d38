"""The plot of groups, and the marks of its verdicts."""

import numpy as np
import pytest

from steelpy import Steel, SteelDwass


def texts(figure):
    return [text.get_text() for text in figure.axes[0].texts]


@pytest.mark.slow
def test_groups_are_marked_in_their_own_places(iq):
    results = Steel(iq["iq"], iq["group"], "C").fit()
    marks = [f"{p:.4f}" for p in results.pvalues]
    figure = results.plot_groups()
    assert texts(figure) == [*marks[:2], "control", marks[2]]
    assert sorted(figure.axes[0].collections[0].get_offsets()[:, 1]) == sorted(iq["iq"][:6])
    pairs = SteelDwass(iq["iq"], iq["group"]).fit(alpha=0.5)
    assert texts(pairs.plot_groups()) == pairs.letters().tolist()


def test_marks_say_what_the_table_says():
    samples = [range(20), range(1, 21), range(7, 27), range(40, 60)]
    results = Steel.from_samples(samples).fit()
    figure = results.plot_groups()
    assert texts(figure)[-1] == "<0.001"
    assert all(words in figure.axes[0].get_title() for words in ("Steel's test", "medians"))
    assert 0.001 < results.pvalues[2] < 0.01
    assert texts(results.plot_groups(marks="stars")) == ["control", "ns", "**", "***"]
    pairs = SteelDwass.from_samples(samples).fit()
    lines = pairs.plot_groups(marks="stars").axes[0].lines[4:]
    joined = sorted(tuple(np.round(line.get_xdata()).astype(int)) for line in lines)
    assert joined == pairs.reject[pairs.reject].index.tolist()
    with pytest.raises(ValueError, match="Letters need"):
        results.plot_groups(marks="letters")
