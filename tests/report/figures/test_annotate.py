"""Marks on the user's own plot."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest
import seaborn as sns
from mark_geometry import assert_clear, brackets_of, coordinate_of, marks_by_tick
from matplotlib import pyplot

from steelpy import Steel, SteelDwass, SteelWarning
from steelpy._report import caveats

# seaborn and pandas still pass arguments that matplotlib is retiring.
pytestmark = pytest.mark.filterwarnings("ignore:vert")

MEANS = {"WT": 10, "ko1": 30, "ko2": 10.3, "rescue": 18}
ORDER = ["rescue", "WT", "ko2", "ko1"]
LETTERS = {"WT": "a", "ko1": "b", "ko2": "a", "rescue": "c"}
STARS = {"ko1": "***", "ko2": "ns", "rescue": "***"}


def sheet(means=MEANS, n=12):
    noise = np.random.default_rng(0).lognormal(0, 0.1, n * len(means))
    return pd.DataFrame(
        {"g": np.repeat(list(means), n), "y": np.repeat([*means.values()], n) * noise}
    )


DATA = sheet()
PAIRS = SteelDwass(DATA["y"], DATA["g"]).fit()
AGAINST = Steel(DATA["y"], DATA["g"], "WT").fit()
WIDE = pd.DataFrame({group: DATA["y"][DATA["g"] == group].to_numpy() for group in ORDER})


def by_seaborn(*functions, **options):
    def draw(ax, upright):
        columns = {"x": "g", "y": "y"} if upright else {"x": "y", "y": "g"}
        for function in functions:
            function(DATA, **columns, order=ORDER, ax=ax, **options)

    return draw


def pandas_bars(ax, upright):
    errors = {"yerr" if upright else "xerr": 3 * WIDE.std()}
    WIDE.mean().plot(kind="bar" if upright else "barh", ax=ax, capsize=4, **errors)


def labelled_bars(ax, upright):
    bars = (ax.bar if upright else ax.barh)(ORDER, WIDE.mean())
    ax.bar_label(bars, fmt="%.1f", padding=2)


def named(draw):
    def draw_and_name(ax, upright):
        draw(ax, WIDE.to_numpy(), vert=upright)
        (ax.set_xticks if upright else ax.set_yticks)([1, 2, 3, 4], ORDER)

    return draw_and_name


def large_dots(ax, upright):
    ax.scatter(*[DATA["g"], DATA["y"]][:: 1 if upright else -1], s=300)
    ax.margins(0.2)


def means_with_errors(ax, upright):
    errors = {"yerr" if upright else "xerr": 3 * WIDE.std()}
    ax.errorbar(*[ORDER, WIDE.mean()][:: 1 if upright else -1], fmt="o-", ms=14, **errors)
    ax.margins(0.2)


PLOTS = {
    "seaborn box and strip": by_seaborn(sns.boxplot, sns.stripplot),
    "seaborn violin": by_seaborn(sns.violinplot),
    "seaborn boxen": by_seaborn(sns.boxenplot),
    "seaborn bar": by_seaborn(sns.barplot, errorbar=("sd", 3), capsize=0.2),
    "seaborn swarm": by_seaborn(sns.swarmplot, size=3),
    "seaborn point": by_seaborn(sns.pointplot, errorbar="sd"),
    "pandas box": lambda ax, upright: WIDE.plot.box(ax=ax, vert=upright),
    "pandas bar": pandas_bars,
    "matplotlib box": named(pyplot.Axes.boxplot),
    "matplotlib violin": named(pyplot.Axes.violinplot),
    "matplotlib bar": labelled_bars,
    "matplotlib dots": large_dots,
    "matplotlib errorbar": means_with_errors,
}


def plot(kind="seaborn bar", upright=True, **figure):
    _, ax = pyplot.subplots(**{"figsize": (4, 3.2), **figure})
    PLOTS[kind](ax, upright)
    ax.set_title("A title")
    return ax


def words(texts):
    return [text.get_text() for text in texts]


@pytest.mark.parametrize("scale", ["linear", "log", "inverted"])
@pytest.mark.parametrize("upright", [True, False])
@pytest.mark.parametrize("kind", PLOTS)
def test_marks_stand_over_their_groups_and_clear_of_all_else(kind, upright, scale):
    ax = plot(kind, upright, layout="constrained")
    if scale == "log":
        (ax.set_yscale if upright else ax.set_xscale)("log")
    elif scale == "inverted":
        (ax.invert_yaxis if upright else ax.invert_xaxis)()
    letters = PAIRS.annotate(ax)
    assert marks_by_tick(ax, letters, upright) == LETTERS
    assert_clear(ax, letters, draw=False)
    assert_clear(ax, letters + AGAINST.annotate(ax, "stars", brackets=True))


@pytest.mark.parametrize("upright", [True, False])
@pytest.mark.parametrize("kind", PLOTS)
def test_positions_find_the_axis_of_the_groups_without_any_names(kind, upright):
    ax = plot(kind, upright)
    axis = ax.xaxis if upright else ax.yaxis
    ticks = {tick.get_text(): x for tick, x in zip(axis.get_ticklabels(), axis.get_ticklocs())}  # noqa: B905
    axis.set_ticks([])
    (ax.set_ylim if upright else ax.set_xlim)(-1, 45)
    texts = PAIRS.annotate(ax, positions=pd.Series(ticks))
    assert_clear(ax, texts)
    assert {round(coordinate_of(ax, text, upright)): text.get_text() for text in texts} == {
        ticks[group]: letter for group, letter in LETTERS.items()
    }


def test_each_kind_of_mark_says_what_the_results_say():
    ax = plot()
    assert marks_by_tick(ax, AGAINST.annotate(ax, marks="stars")) == STARS
    assert marks_by_tick(ax, AGAINST.annotate(ax))["ko2"] == f"{AGAINST.pvalues['ko2']:.4f}"
    from_highest = marks_by_tick(ax, PAIRS.annotate(ax, sort=True))
    assert from_highest == {"ko1": "a", "rescue": "b", "WT": "c", "ko2": "c"}
    assert from_highest == PAIRS.letters(sort=True).to_dict()


@pytest.mark.parametrize("results", [PAIRS, AGAINST])
def test_brackets_join_the_groups_that_differ(results):
    ax = plot()
    texts = results.annotate(ax, "stars", brackets=True)
    joined = [{ORDER[round(x)] for x in line.get_xdata()} for line in brackets_of(ax)]
    keys = results.reject[results.reject].index
    expected = [set(key) if results is PAIRS else {"WT", key} for key in keys]
    assert sorted(map(sorted, joined)) == sorted(map(sorted, expected))
    assert words(texts) == ["***"] * len(expected)
    assert_clear(ax, texts)


def test_a_bracket_clears_a_tall_group_between_its_ends():
    _, ax = pyplot.subplots()
    ax.bar(["WT", "tall", "ko1", "ko2", "rescue"], [10, 90, 30, 10, 18])
    assert_clear(ax, AGAINST.annotate(ax, "brackets"))


def test_a_test_without_differences_gets_no_brackets():
    ax = plot()
    limits = ax.get_ylim()
    assert SteelDwass(np.tile(range(12), 4), DATA["g"]).fit().annotate(ax, "stars") == []
    assert ax.get_ylim() == limits


def look(ax):
    return (
        *(ax.get_title(), ax.get_xlabel(), ax.get_ylabel(), ax.get_xlim(), ax.get_ylim()[0]),
        *(words(ax.get_xticklabels()), ax.get_position().bounds, ax.get_autoscaley_on()),
        *(ax.dataLim.bounds, len(ax.patches), len(ax.collections)),
    )


def test_only_the_room_for_the_marks_changes():
    ax = plot()
    before, top = look(ax), ax.get_ylim()[1]
    texts = PAIRS.annotate(ax, "stars")
    assert ax.get_ylim()[1] > top
    limits = ax.get_ylim()
    for _ in range(3):
        ax.figure.canvas.draw()
    assert (look(ax), ax.get_ylim()) == (before, limits)
    highest = max(text.get_window_extent().y1 for text in texts)
    assert ax.bbox.y1 - highest < 8
    roomy = plot()
    roomy.set_ylim(0, 100)
    PAIRS.annotate(roomy)
    assert roomy.get_ylim() == (0, 100)


@pytest.mark.parametrize("layout", [None, "tight", "constrained"])
@pytest.mark.parametrize("upright", [True, False])
def test_marks_follow_later_changes_to_the_figure(layout, upright):
    ax = plot(upright=upright, figsize=(8, 8), layout=layout)
    texts = PAIRS.annotate(ax, "pvalues")
    limits = ax.viewLim.bounds
    ax.set_title("A later title\nof two lines")
    ax.figure.set_size_inches(3, 2.5)
    assert_clear(ax, texts)
    ax.figure.set_dpi(200)
    assert_clear(ax, texts)
    (ax.set_yscale if upright else ax.set_xscale)("log")
    assert_clear(ax, texts)
    (ax.set_yscale if upright else ax.set_xscale)("linear")
    ax.figure.set_size_inches(8, 8)
    assert_clear(ax, texts)
    assert ax.viewLim.bounds == pytest.approx(limits, rel=0.05)


@pytest.mark.parametrize("suffix", ["pdf", "svg", "png"])
def test_a_figure_with_marks_can_be_saved_and_pickled(suffix):
    ax = plot(layout="constrained")
    PAIRS.annotate(ax, "stars")
    ax.figure.savefig(io.BytesIO(), format=suffix, bbox_inches="tight")
    copy = pickle.loads(pickle.dumps(ax.figure))
    copy.set_size_inches(3, 2)
    assert_clear(copy.axes[0], list(copy.axes[0].texts))


@pytest.mark.parametrize(("suffix", "dpi"), [("png", 300), ("png", 50), ("pdf", 72), ("svg", 72)])
def test_marks_are_measured_as_the_saved_file_draws_them(suffix, dpi):
    ax = plot("matplotlib bar")
    PAIRS.annotate(ax, "pvalues")
    ax.figure.canvas.draw()
    drawn = []

    def measure(event):
        boxes = [text.get_window_extent(event.renderer) for text in ax.texts]
        headroom = (ax.bbox.y1 - max(box.y1 for box in boxes)) * 72 / dpi
        drawn.append((max(box.count_overlaps(boxes) for box in boxes), 0 < headroom < 6))

    ax.figure.canvas.mpl_connect("draw_event", measure)
    ax.figure.savefig(io.BytesIO(), format=suffix, dpi=dpi)
    assert drawn[-1] == (1, True)


def test_a_limit_that_the_user_sets_later_stays():
    ax = plot()
    texts = PAIRS.annotate(ax, "stars")
    ax.set_ylim(bottom=-20)
    assert_clear(ax, texts)
    ax.set_ylim(0, 41)
    ax.figure.canvas.draw()
    assert ax.get_ylim() == (0, 41)
    boxes = [text.get_window_extent() for text in texts]
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)


def test_an_outlier_that_the_user_cut_off_stays_out_of_view():
    ax = plot("seaborn box and strip")
    ax.plot([3], [900], "o")
    ax.set_ylim(0, 36)
    assert_clear(ax, PAIRS.annotate(ax))
    assert ax.get_ylim()[1] < 45


def test_marks_can_be_restyled_and_removed():
    ax = plot()
    texts = PAIRS.annotate(ax, "stars")
    texts.pop().remove()
    texts[0].set_fontsize(13)
    ax.figure.set_size_inches(6, 6)
    assert_clear(ax, texts)
    assert (len(brackets_of(ax)), texts[0].get_fontsize()) == (len(texts), 13)
    ax.clear()
    ax.figure.canvas.draw()
    assert ax.get_ylim() == (0, 1)
    PLOTS["seaborn bar"](ax, True)
    assert_clear(ax, PAIRS.annotate(ax))
    figure = ax.figure
    ax.remove()
    figure.canvas.draw()


@pytest.mark.parametrize("factors", [(1, 0.5, 0.9), (0.5, 0.9, 1)])
def test_shared_axes_have_room_for_the_marks_of_every_panel(factors):
    figure, axes = pyplot.subplots(3, sharex=True, sharey=True, figsize=(4, 8))
    texts = []
    for ax, factor in zip(axes, factors, strict=True):
        sns.barplot(DATA.assign(y=factor * DATA["y"]), x="g", y="y", errorbar="sd", ax=ax)
        texts.append(PAIRS.annotate(ax, "stars"))
    figure.tight_layout()
    for size in [(4, 6), (4, 12)]:
        figure.set_size_inches(size)
        for ax, marks in zip(axes, texts, strict=True):
            assert_clear(ax, marks)
    assert axes[0].get_ylim()[1] < 60


def test_marks_avoid_a_legend_a_panel_letter_and_a_reference_line():
    for add in (
        lambda ax: ax.legend([ax.patches[0]], ["A wide legend"], loc="upper right"),
        lambda ax: ax.text(0.87, 0.98, "B", size=20, va="top", transform=ax.transAxes),
        lambda ax: ax.axhline(14.5),
    ):
        add(ax := plot())
        assert_clear(ax, PAIRS.annotate(ax))


def test_a_line_down_the_whole_plot_does_not_push_the_marks_away():
    ax = plot()
    ax.axvline(0.3)
    ax.axvspan(1.5, 2.5, alpha=0.1)
    PAIRS.annotate(ax)
    assert ax.get_ylim()[1] < 50


def test_marks_over_negative_values_stay_near_them():
    _, ax = pyplot.subplots()
    sns.boxplot(DATA.assign(y=DATA["y"] - 45), x="g", y="y", hue="g", legend=True, ax=ax)
    ax.get_legend().remove()
    ax.set_ylim(-40, 1)
    texts = PAIRS.annotate(ax)
    assert_clear(ax, texts)
    assert texts[0].get_position()[1] < -30


def test_genotype_by_condition():
    data = pd.concat([DATA.assign(diet="chow"), DATA.assign(diet="fat", y=50 - DATA["y"])])
    ax = sns.barplot(data, x="diet", y="y", hue="g", errorbar="sd")
    texts = []
    for x, (_, rows) in enumerate(data.groupby("diet")):
        positions = {group: x - 0.3 + 0.2 * i for i, group in enumerate(MEANS)}
        texts += SteelDwass(rows["y"], rows["g"]).fit().annotate(ax, positions=positions, sort=True)
    assert_clear(ax, texts)
    assert "".join(words(sorted(texts, key=lambda text: coordinate_of(ax, text)))) == "cacbacab"


DOSES = {0: 10, 0.1: 10.2, 2.5: 18, 10: 30}


@pytest.mark.parametrize("dtype", [float, "float32", str])
@pytest.mark.parametrize("upright", [True, False])
def test_numeric_doses_are_found_by_their_labels(dtype, upright):
    data = sheet(DOSES)
    results = Steel(data["y"], data["g"]).fit_trend("greater")
    columns = {"x": "g", "y": "y"} if upright else {"x": "y", "y": "g", "orient": "h"}
    ax = sns.boxplot(data.astype({"g": dtype})[::-1], **columns)
    found = marks_by_tick(ax, results.annotate(ax, "stars"), upright)
    stars = {round(float(dose), 3): text for dose, text in found.items()}
    assert stars == {0.1: "ns", 2.5: "***", 10: "***"}


@pytest.mark.parametrize("upright", [True, False])
def test_doses_on_a_numeric_axis_are_not_confused_with_the_values(upright):
    data = sheet({0: 0.4, 1: 0.41, 2: 1.6})
    _, ax = pyplot.subplots()
    ax.scatter(*[data["g"], data["y"]][:: 1 if upright else -1])
    ax.set(xlim=(-0.5, 2.5), ylim=(-0.5, 2.5))
    texts = Steel(data["y"], data["g"]).fit().annotate(ax, "stars")
    assert list(marks_by_tick(ax, texts, upright).items()) == [("1.0", "ns"), ("2.0", "***")]


def test_numbers_that_only_look_like_the_doses_are_refused():
    data = sheet({0: 0.4, 0.5: 0.8, 1: 1.2, 2: 2})
    results = Steel(data["y"], data["g"]).fit()
    _, (renamed, unnamed) = pyplot.subplots(2, figsize=(8, 8))
    renamed.bar(["none", "low", "mid", "high"], [0.4, 0.8, 1.2, 2])
    unnamed.bar(range(4), [0.4, 0.8, 1.2, 2])
    for ax in (renamed, unnamed):
        with pytest.raises(ValueError, match="positions="):
            results.annotate(ax)


def test_ticks_may_name_other_groups_and_give_sizes():
    _, ax = pyplot.subplots()
    labels = ["blank", "rescue (n=12)", "WT\nn = 12", "ko\n2", "ko1", "ko3"]
    ax.bar(labels, [5, 18, 10, 10, 30, 50])
    found = marks_by_tick(ax, PAIRS.annotate(ax))
    assert found == dict(zip(labels[1:5], "caab", strict=True))


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        (["WT", "ko1", "ko2", "other"], "groups 'rescue'. Its tick labels are 'WT'.*positions="),
        (["WT", "ko1", "ko2", "rescue", "WT"], "exactly one tick.*'WT'.*positions="),
        ([""] * 4, "positions="),
    ],
)
def test_groups_that_cannot_be_found_draw_nothing(labels, message):
    _, ax = pyplot.subplots()
    ax.bar(range(len(labels)), 1, tick_label=labels)
    before = look(ax), ax.get_ylim()
    with pytest.raises(ValueError, match=message):
        PAIRS.annotate(ax, "stars")
    assert (look(ax), ax.get_ylim()) == before
    assert not [*ax.texts, *ax.lines, *ax.figure.artists]


PLACES = dict(zip(ORDER, range(4), strict=True))


@pytest.mark.parametrize(
    ("results", "options", "message"),
    [
        (PAIRS, {"marks": "star"}, "Did you mean 'stars'"),
        (AGAINST, {"marks": "letters"}, "Letters need"),
        (PAIRS, {"brackets": True}, "Brackets carry no letters"),
        (PAIRS, {"marks": "stars", "brackets": False}, "needs brackets"),
        (AGAINST, {"brackets": "yes"}, "True or False"),
        (AGAINST, {"sort": True}, "orders letters"),
        (PAIRS, {"positions": [0, 1, 2, 3]}, "must be a mapping"),
        (PAIRS, {"positions": {"WT": 0}}, "no coordinate for 'ko1'"),
        (PAIRS, {"positions": PLACES | {"WT": "left"}}, "finite numbers"),
        (PAIRS, {"positions": PLACES | {"WT": np.nan}}, "finite numbers"),
        (PAIRS, {"positions": PLACES | {"WT": 0}}, "same coordinate"),
        (PAIRS, {"positions": PLACES | {"WT": 4}}, "outside the plot"),
        (PAIRS, {"positions": PLACES | {"WT": 400}}, "outside the plot"),
    ],
)
def test_bad_arguments_draw_nothing(results, options, message):
    ax = plot()
    with pytest.raises((ValueError, TypeError), match=message):
        results.annotate(ax, **options)
    assert not ax.texts


def test_only_ordinary_axes_are_taken():
    figure, axes = pyplot.subplots(2)
    for wrong in (figure, axes, None):
        with pytest.raises(TypeError, match="one matplotlib Axes"):
            PAIRS.annotate(wrong)
    with pytest.raises(ValueError, match="not polar"):
        PAIRS.annotate(figure.add_subplot(polar=True))


@pytest.mark.small_groups
def test_a_verdict_in_doubt_has_its_warning_and_a_question_mark():
    data = sheet(n=3)
    results = Steel(data["y"], data["g"], "WT").fit(method="exact")
    for options in ({}, {"brackets": True}):
        with pytest.warns(SteelWarning, match="cannot reach alpha.*marks this with '\\?'"):
            assert words(results.annotate(plot(), "stars", **options)) == ["ns?"] * 3


def test_any_kind_of_doubt_marks_only_its_own_comparison(monkeypatch):
    def one_doubt(fit):
        affected = np.array(
            [(fit.labels[a], fit.labels[b]) == ("WT", "ko1") for a, b in fit.family.pairs]
        )
        return [caveats.Caveat("new", fit.note_about(affected, "A new doubt."), "new", affected)]

    monkeypatch.setattr(caveats, "on_reporting", one_doubt)
    ax = plot()
    with pytest.warns(SteelWarning, match="A new doubt"):
        assert marks_by_tick(ax, AGAINST.annotate(ax, "stars")) == STARS | {"ko1": "***?"}
    with pytest.warns(SteelWarning, match="A new doubt"):
        assert marks_by_tick(ax, PAIRS.annotate(ax)) == LETTERS | {"WT": "a?", "ko1": "b?"}


def test_narrow_slots_get_small_or_sideways_type():
    data = sheet({dose: 10 + 0.1 * dose for dose in range(9)})
    _, ax = pyplot.subplots(figsize=(2.2, 2.2), layout="constrained")
    sns.barplot(data, x="g", y="y", errorbar="sd", ax=ax)
    texts = Steel(data["y"], data["g"]).fit(alpha=0.001).annotate(ax)
    assert_clear(ax, texts)
    assert all(text.get_fontsize() >= 6 and text.get_rotation() == 90 for text in texts)


def test_too_many_brackets_for_the_plot_give_a_warning():
    data = sheet({dose: 2.0**dose for dose in range(9)}, n=20)
    _, ax = pyplot.subplots(figsize=(2.2, 2.2))
    sns.barplot(data, x="g", y="y", errorbar=None, ax=ax)
    with pytest.warns(SteelWarning, match="too small for its 36 marks"):
        SteelDwass(data["y"], data["g"]).fit().annotate(ax, "stars")


def test_a_control_that_is_not_the_first_group():
    ax = plot()
    texts = Steel(DATA["y"], DATA["g"], "ko2").fit().annotate(ax, "stars")
    assert marks_by_tick(ax, texts) == {"WT": "ns", "ko1": "***", "rescue": "***"}


def test_two_doubts_are_both_marked(monkeypatch):
    def two_doubts(fit):
        rows = np.eye(3, dtype=bool)[:2]
        return [caveats.Caveat("new", fit.note_about(row, "About {}."), "", row) for row in rows]

    monkeypatch.setattr(caveats, "on_reporting", two_doubts)
    with pytest.warns(SteelWarning, match="About") as warnings:
        texts = AGAINST.annotate(ax := plot(), "stars")
    assert marks_by_tick(ax, texts) == STARS | {"ko1": "***?", "ko2": "ns?"}
    assert sum(warning.category is SteelWarning for warning in warnings) == 2


def test_room_that_is_no_longer_needed_is_given_back():
    ax = plot(figsize=(3, 2))
    PAIRS.annotate(ax, "stars")
    top = ax.get_ylim()[1]
    ax.figure.set_size_inches(8, 8)
    ax.figure.canvas.draw()
    assert ax.get_ylim()[1] < 0.85 * top


def test_the_layout_allows_for_the_ticks_that_the_room_brings():
    figure, ax = pyplot.subplots(figsize=(4, 10), layout="constrained")
    ax.bar(ORDER, [500, 300, 300, 700])
    ax.set_ylabel("Mass")
    PAIRS.annotate(ax, "stars")
    assert ax.get_ylim()[1] < 900
    figure.set_size_inches(4, 2.2)
    figure.canvas.draw()
    assert ax.get_ylim()[1] > 1000
    assert ax.yaxis.label.get_window_extent().x0 >= 0


def test_a_zoom_hides_the_marks_of_groups_out_of_view():
    ax = plot()
    texts = PAIRS.annotate(ax)
    ax.set_xlim(0.5, 2.5)
    ax.figure.canvas.draw()
    assert [text.get_text() for text in texts if not text.get_clip_on()] == ["a", "a"]


@pytest.mark.parametrize(
    ("kind", "upright"),
    [
        ("seaborn bar", True),
        ("pandas box", False),
        ("seaborn violin", True),
        ("matplotlib dots", False),
    ],
)
def test_positions_in_another_order_than_the_plot_give_a_warning(kind, upright):
    ax = plot(kind, upright)
    first = (ax.xaxis if upright else ax.yaxis).get_ticklocs()[0]
    swapped = {group: first + i for i, group in enumerate(["rescue", "WT", "ko1", "ko2"])}
    if kind == "matplotlib dots":  # these are drawn in the order of the rows
        swapped = {"WT": 0, "ko2": 1, "ko1": 2, "rescue": 3}
    message = f"data of 'ko1' at {swapped['ko2']:g}, where the mark of 'ko2' goes"
    with pytest.warns(SteelWarning, match=message):
        PAIRS.annotate(ax, positions=swapped)


def test_numbered_groups_on_the_default_ticks_of_a_box_plot_give_a_warning():
    data = sheet({3: 10, 1: 30, 2: 18})
    results = SteelDwass(data["y"], data["g"]).fit()
    _, (unnamed, renamed) = pyplot.subplots(2)
    for ax in (unnamed, renamed):
        ax.boxplot([data["y"][data["g"] == line] for line in (3, 1, 2)])
        ax.set_yscale("log")
    with pytest.warns(SteelWarning, match="wrong groups: the plot has the data of 1 at 2"):
        results.annotate(unnamed)
    renamed.set_xticks([1, 2, 3], ["3", "1", "2"])
    assert marks_by_tick(renamed, results.annotate(renamed), True) == {"1": "a", "2": "b", "3": "c"}


@pytest.mark.filterwarnings("ignore:.*The plot marks this")
def test_tied_scores_that_match_other_groups_by_chance_give_no_warning():
    scores = pd.DataFrame(np.random.default_rng(7).integers(0, 4, (7, 3)), columns=[*"ABC"])
    results = SteelDwass.from_samples(scores).fit()
    counts = scores.apply(pd.Series.value_counts).T
    for shown in (scores.median(), scores.max(), scores.std(), counts):
        ax = shown.plot.bar(stacked=True, legend=False, ax=pyplot.subplots()[1])
        assert len(results.annotate(ax)) == 3


def test_names_in_italics_are_found():
    ax = plot()
    ticks = [r"$\mathit{rescue}$", r"$\bf{WT}$", "$ko2$\nn = 12", r"$\it{ko}$1"]
    ax.set_xticks(range(4), ticks)
    expected = {tick: LETTERS[group] for tick, group in zip(ticks, ORDER, strict=True)}
    assert marks_by_tick(ax, PAIRS.annotate(ax), True) == expected


def test_a_limit_that_cut_off_data_does_not_shrink_the_marks():
    ax = plot()
    ax.set_ylim(0, 20)
    texts = PAIRS.annotate(ax)
    assert_clear(ax, texts)
    assert {text.get_fontsize() for text in texts} == {pyplot.rcParams["font.size"]}


def test_bars_that_are_added_to_the_plot_of_groups_stand_at_their_names():
    ax = PAIRS.plot_groups().axes[0]
    sns.barplot(DATA, x="g", y="y", order=ORDER, errorbar=None, ax=ax)
    names = [tick.get_text().split()[0] for tick in ax.get_xticklabels()]
    heights = {names[round(bar.get_center()[0])]: bar.get_height() for bar in ax.patches}
    assert heights == pytest.approx(WIDE.mean().to_dict())


def test_brackets_on_a_linear_axis_whose_lowest_doses_share_a_pixel():
    data = sheet({0: 10, 0.1: 10, 10: 20, 1000: 30})
    _, ax = pyplot.subplots()
    ax.scatter(data["g"], data["y"])
    positions = {dose: dose for dose in data["g"]}
    results = Steel(data["y"], data["g"]).fit()
    texts = results.annotate(ax, "stars", brackets=True, positions=positions)
    assert [text.get_text() for text in texts] == ["***", "***"]
