"""Do some rows equal statistics of the others, and how easily could observations do that?

Under 20.1, 22.4 and 21.7, the value 21.4 equals the mean. A fourth observation could be 21.4 too,
but hardly the mean of every group. The probabilities here measure such a coincidence. They are
rough, and are only compared with thresholds, which tests/benchmarks/clean_tables.py checks.

The `body` holds the observations, and the `footer` the rows that may summarise them. Both have the
shape (tests, groups, rows), and are padded with NaN.
"""

from typing import NamedTuple

import numpy as np

from .._typing import Array, BoolArray, FloatArray


class Statistic(NamedTuple):
    """`name` is for messages, and `kind` is what `names.statistic_named` gives for its label."""

    name: str
    kind: str
    is_evidence: bool = True


# In the order of `_statistics`. The last five are recognised but are no evidence, since ordinary
# values, above all sorted ones, equal them too easily.
STATISTICS = (
    Statistic("mean", "mean"),
    Statistic("total", "total"),
    Statistic("SD", "spread"),  # divided by n - 1
    Statistic("SD", "spread"),  # divided by n
    Statistic("SEM", "spread"),
    Statistic("CV", "spread"),
    Statistic("variance", "spread"),
    Statistic("count", "count"),
    Statistic("geometric mean", "mean"),
    Statistic("median", "other"),
    Statistic("minimum", "other", is_evidence=False),
    Statistic("maximum", "other", is_evidence=False),
    Statistic("quartile", "other", is_evidence=False),
    Statistic("quartile", "other", is_evidence=False),
    Statistic("percentage of the control", "share", is_evidence=False),
)
KINDS = np.array([statistic.kind for statistic in STATISTICS])
_IS_EVIDENCE = np.array([statistic.is_evidence for statistic in STATISTICS])

_SIGNIFICANT_DIGITS = 7  # all that float32 has
# Tables for `_last_place`: the powers of ten, and the zeros that end each number of four digits.
_LOWEST_EXPONENT = -300
_POWERS = 10.0 ** np.arange(_LOWEST_EXPONENT, 305)
_FINAL_ZEROS = np.sum([np.arange(10_000) % 10**i == 0 for i in range(1, 5)], axis=0, dtype=np.int16)

_LEAST_PROBABILITY = 1e-4  # of one cell, so that one group alone never proves anything
_NEARBY_STATISTICS = 4  # about so many statistics lie where one more observation might
_UNUSUAL = 0.1  # the probability of an observation far from the rest, or with more digits than any
_PRECISE = 0.01  # a cell that is less probable than this is too precise for made-up data


class Match(NamedTuple):
    """How each footer row compares with the body.

    `equals`, of shape (statistics, tests, footer rows), says whether the row equals that statistic
    in every group. `probability`, of shape (tests, footer rows), is that of a row of observations
    matching so well. `strict` is the same probability without the cells that repeat a value above
    them, and only `strict` may prove anything.
    """

    equals: BoolArray
    probability: FloatArray
    strict: FloatArray


def tolerance(cells: FloatArray) -> FloatArray:
    """How far rounding may have moved each value: 0.05 for 21.4, and a little more for float32."""
    size = np.where(np.isinf(cells), 0, np.abs(cells))
    return 0.5001 * _last_place(cells) + 1e-6 * size


def _last_place(values: FloatArray) -> FloatArray:
    """The last decimal place with a digit: 0.01 for 21.45, and 1 for any whole number."""
    is_usable = np.isfinite(values) & (np.abs(values) > 1e-290)
    size = np.where(is_usable, np.abs(values), 1.0)
    if (size == np.rint(size)).all():
        return np.ones_like(size)
    # The place of the last significant digit, as a position in _POWERS.
    place = (np.log10(size) + (1 - _SIGNIFICANT_DIGITS - _LOWEST_EXPONENT)).astype(np.int16)
    digits = np.rint(size / _POWERS.take(place)).astype(np.int32)
    n_zeros = _FINAL_ZEROS.take(digits % 10_000)
    n_zeros += (n_zeros == 4) * _FINAL_ZEROS.take(digits // 10_000)
    return np.minimum(_POWERS.take(place + n_zeros, mode="clip"), 1.0)


@np.errstate(all="ignore")
def compare(body: FloatArray, footer: FloatArray) -> Match:
    """Compare each footer row with every statistic of the body."""
    ordered = np.sort(body, axis=2)
    n = (~np.isnan(ordered)).sum(axis=2, keepdims=True)
    is_compared = ~np.isnan(footer) & (n > 0)
    equals = _equals_in_every_group(ordered, n, footer, is_compared)

    # Observations are often 0 or 1, so these values are no evidence.
    is_informative = is_compared & (n > 1) & (footer != 0) & (footer != 1)
    by_cell = np.where(is_informative, _cell_probability(ordered, n, footer), 1)
    n_repeats = _count_repeats(ordered, footer)
    with_repeats = np.maximum(by_cell, n_repeats / (n + 1))
    without_repeats = np.where(n_repeats > 0, 1, by_cell)

    is_evidence = equals[_IS_EVIDENCE].any(axis=0)
    probability = np.where(is_evidence, _row_probability(with_repeats), 1)
    strict = np.where(is_evidence, _row_probability(without_repeats), 1)
    return Match(equals, probability, strict)


def _equals_in_every_group(
    ordered: FloatArray, n: Array, footer: FloatArray, is_compared: BoolArray
) -> BoolArray:
    """`Match.equals`. Up to half of a row may be blank, as the control's percentage often is."""
    distances = np.array([np.abs(footer - value) for value in _statistics(ordered, n, footer)])
    is_near = distances <= tolerance(footer)
    is_spread_of_one_value = (n == 1) & (footer == 0)
    agrees = is_near | is_spread_of_one_value | ~is_compared
    n_groups = np.maximum((n > 0).sum(axis=1), 1)
    is_half_filled = 2 * is_compared.sum(axis=1) >= n_groups
    return agrees.all(axis=2) & is_half_filled


def _statistics(ordered: FloatArray, n: Array, footer: FloatArray) -> list[FloatArray]:
    """Each of STATISTICS for each group, in a shape that broadcasts against the footer."""
    total = np.nansum(ordered, axis=2, keepdims=True)
    mean = total / n
    squares = np.nansum((ordered - mean) ** 2, axis=2, keepdims=True)
    sd = np.sqrt(squares / (n - 1))
    is_positive = ordered[..., :1] > 0
    log_total = np.where(is_positive, np.nansum(np.log(ordered), axis=2, keepdims=True), np.nan)
    # In a row of percentages, the control's cell is blank or the nearest to 100.
    control = np.nan_to_num(np.abs(footer - 100)).argmin(axis=1, keepdims=True)
    return [
        mean,
        total,
        sd,
        np.sqrt(squares / n),
        sd / np.sqrt(n),
        100 * sd / mean,
        sd**2,
        n,
        np.exp(log_total / n),
        *(_quantile(ordered, n, share) for share in (0.5, 0, 1, 0.25, 0.75)),
        100 * mean / np.take_along_axis(mean, control, axis=1),
    ]


def _quantile(ordered: FloatArray, n: Array, share: float) -> FloatArray:
    """As `np.nanquantile` along the rows, which is too slow for many small groups."""
    position = np.maximum(n - 1, 0) * share
    low = np.take_along_axis(ordered, np.floor(position).astype(int), axis=2)
    high = np.take_along_axis(ordered, np.ceil(position).astype(int), axis=2)
    return low + (high - low) * (position % 1)


def _count_repeats(body: FloatArray, footer: FloatArray) -> Array:
    """For each footer cell, how many cells above it in its group have the same value."""
    in_body = (footer[..., None] == body[:, :, None]).sum(axis=3)
    is_above = np.tri(footer.shape[2], k=-1, dtype=bool)
    in_footer = ((footer[..., None] == footer[:, :, None]) & is_above).sum(axis=3)
    return in_body + in_footer


def _row_probability(by_cell: FloatArray) -> FloatArray:
    """The groups are independent, and the row had several statistics that it could equal."""
    return np.minimum(_NEARBY_STATISTICS * by_cell.prod(axis=1), 1)


def _cell_probability(ordered: FloatArray, n: Array, footer: FloatArray) -> FloatArray:
    """For each footer cell, the probability that one more observation would have that value.

    Observations from 20.1 to 22.4 in steps of 0.1 can take 24 values. The middle values are about
    twice as likely as the average, so the probability is 2 / 24.
    """
    low, high = ordered[..., :1], _quantile(ordered, n, 1)
    spread = high - low
    body_place = _last_place(ordered).min(axis=(1, 2), keepdims=True)
    cell_place = _last_place(footer)
    has_more_digits = cell_place < body_place / 2

    # The cell 23 stands for 23.0 if other cells of its row have a decimal.
    row_place = cell_place.min(axis=1, keepdims=True)
    usual_step = np.maximum(row_place, _common_step(ordered, body_place))
    step = np.where(has_more_digits, cell_place, usual_step)
    step = np.maximum(step, 2e-6 * np.abs(footer))  # no finer than `tolerance` can tell

    distance_outside = np.maximum(np.maximum(low - footer, footer - high), 0)
    is_unusual = has_more_digits | (distance_outside > spread + step)
    probability = 2 * step / (spread + distance_outside + step) * np.where(is_unusual, _UNUSUAL, 1)

    is_copy = _copies_previous_group(footer, low, spread, body_place) & (probability > _PRECISE)
    probability = np.where(is_copy, 1, probability)
    return np.clip(np.nan_to_num(probability, nan=1), _LEAST_PROBABILITY, 1)


def _copies_previous_group(
    footer: FloatArray, low: FloatArray, spread: FloatArray, place: FloatArray
) -> BoolArray:
    """The cells that tell nothing new, as in made-up data where each group is the last plus 3."""

    def is_unchanged(values: FloatArray) -> BoolArray:
        return np.abs(np.diff(values, axis=1)) <= place / 2

    is_shifted = is_unchanged(footer - low) & is_unchanged(spread)
    is_copy = np.zeros(footer.shape, dtype=bool)
    is_copy[:, 1:] = is_unchanged(footer) | is_shifted
    return is_copy


def _common_step(ordered: FloatArray, place: FloatArray) -> FloatArray:
    """What each test's values go up by, such as sevenths or tens, and at least `place`.

    A few rounds of Euclid's algorithm find the greatest common divisor of the gaps.
    """

    def least(values: FloatArray, above: FloatArray) -> FloatArray:
        return np.min(values, axis=(1, 2), keepdims=True, where=values > above, initial=np.inf)

    gaps = np.diff(ordered, axis=2)
    step = least(gaps, above=place / 2)
    for _ in range(5):
        remainders = np.abs(gaps - step * np.rint(gaps / step))
        step = np.minimum(step, least(remainders, above=step / 10))
    return np.maximum(step, place)
