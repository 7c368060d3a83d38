"""Numbers that can be read in two ways: 1.500 is 1.5 or 1500, and "5 Mg" is mega or milli.

The choice matters only if it changes the order of the doses. The likelier reading is then taken,
and the user is told.
"""

from collections.abc import Hashable, Sequence

from ..._messages import listing
from .amounts import Amount
from .readings import Ambiguity, Reading, by_value, rises, same_order, steps, toss_up
from .vocabulary import Metric

# Doses are spaced about evenly on a log scale. A reading is far less even than another if its
# widest step is this many times as wide.
_FAR_WIDER = 10
_WIDEST_USUAL_STEP = 10.2  # tenfold, with room for rounded doses such as 33 and 333
# The steps of 1, 3, 10 differ by a factor of 1.11, and count as constant.
_NEARLY_EQUAL = 1.12
_MEGA_TO_MILLI = -9  # as a power of ten


def read_numbers(
    labels: Sequence[Hashable], doses: dict[int, Amount], units: dict[int, Metric], marks: str
) -> tuple[Reading, list[Ambiguity]]:
    """The likeliest values of the doses, in one unit, and what was ambiguous about them.

    `marks` holds the decimal marks that the labels leave possible.
    """
    powers = {i: unit.power for i, unit in units.items()}
    mark, about_mark = _choose_mark(labels, doses, powers, marks)
    milli_powers = {i: powers[i] + _MEGA_TO_MILLI for i in units if units[i].may_be_milli}
    as_mega = _read(doses, mark, powers)
    as_milli = _read(doses, mark, powers | milli_powers)
    values, about_prefix = _choose_mega_or_milli(labels, as_mega, as_milli)
    return values, [found for found in (about_mark, about_prefix) if found]


def possible_marks(amounts: Sequence[Amount]) -> str:
    """The decimal marks that fit every label: beside 0,5 the label 1.000 is a thousand."""
    marks = "".join(mark for mark in ".," if all(x.is_written_with(mark) for x in amounts))
    # 1,000 is how English writes a thousand, and hardly how any language writes one.
    has_english_thousand = any(",000" in str(amount.digits) for amount in amounts)
    if "." in marks and has_english_thousand:
        return "."
    return marks or ".,"


def _read(doses: dict[int, Amount], mark: str, powers: dict[int, int]) -> Reading:
    return {i: amount.value(mark, powers[i]) for i, amount in doses.items()}


def _choose_mark(
    labels: Sequence[Hashable], doses: dict[int, Amount], powers: dict[int, int], marks: str
) -> tuple[str, Ambiguity | None]:
    if len(marks) == 1:
        return marks, None
    with_point, with_comma = _read(doses, ".", powers), _read(doses, ",", powers)
    if same_order(with_point, with_comma):
        return ".", None

    affected = [i for i in by_value(with_point) if with_point[i] != with_comma[i]]
    shown = listing(labels[i] for i in affected)
    problem = f"The point or comma in {shown} may be a decimal mark or group thousands"
    allows_given_order = rises(with_point) or rises(with_comma)
    mark = _only_sensible_mark(doses, with_point, with_comma)
    mark = mark or _likelier_mark([doses[i] for i in affected], with_point, with_comma)
    if mark is None:
        return ".", toss_up(problem, allows_given_order)
    numbers = ", ".join(f"{doses[i].value(mark):.12g}" for i in affected)
    fact = f"{problem}. The doses are put in order by reading {numbers}."
    return mark, Ambiguity(fact, False, allows_given_order)


def _only_sensible_mark(
    doses: dict[int, Amount], with_point: Reading, with_comma: Reading
) -> str | None:
    """The decimal mark that is left if the other gives equal doses, or more than 100%."""
    are_percentages = all(amount.unit.startswith("%") for amount in doses.values())

    def is_sensible(reading: Reading) -> bool:
        all_differ = len(set(reading.values())) == len(reading)
        exceeds_the_whole = are_percentages and max(reading.values()) > 100
        return all_differ and not exceeds_the_whole

    if is_sensible(with_point) == is_sensible(with_comma):
        return None
    return "." if is_sensible(with_point) else ","


def _likelier_mark(affected: list[Amount], with_point: Reading, with_comma: Reading) -> str | None:
    """The decimal mark that the digits and the spacing of the doses favour, or None.

    The first rule that applies decides.
    """
    written = [str(amount.digits) for amount in affected]
    # Nobody pads 1.000 with zeros and leaves 100 as it is.
    has_whole_thousands = any(digits.endswith(".000") for digits in written)
    if has_whole_thousands and _has_no_wide_gap(with_comma):
        return ","
    by_series = _mark_of_usual_series(with_point, with_comma)
    if by_series and not _has_padded_fractions(by_series, written):
        return by_series
    if _is_far_more_even(with_point, with_comma):
        return None if has_whole_thousands else "."
    return _mark_by_digits(written, with_point, with_comma)


def _mark_by_digits(written: list[str], with_point: Reading, with_comma: Reading) -> str | None:
    """The decimal mark that the digits suit, unless the spacing speaks against it.

    The decimal point is the more common mark, so it needs less evidence than the comma.
    """
    if _digits_suit(".", written) and not _is_far_more_even(with_comma, with_point):
        return "."
    if _digits_suit(",", written) and _widest_step(with_comma) <= _widest_step(with_point):
        return ","
    return None


def _mark_of_usual_series(with_point: Reading, with_comma: Reading) -> str | None:
    """The decimal mark that alone gives a constant step, or else that alone avoids a wide gap."""
    for is_usual in (_has_constant_step, _has_no_wide_gap):
        if is_usual(with_point) != is_usual(with_comma):
            return "." if is_usual(with_point) else ","
    return None


def _digits_suit(mark: str, written: list[str]) -> bool:
    """Whether `mark` makes a fraction of 3.125 and a thousand of 1.500.

    Doses in the thousands are mostly round numbers.
    """
    thousands_are_round = all(digits.endswith("0") for digits in written if mark not in digits)
    return thousands_are_round and not _has_padded_fractions(mark, written)


def _has_padded_fractions(mark: str, written: list[str]) -> bool:
    """Whether every fraction would end in a zero, as 1.500 does. That is seldom written."""
    fractions = [digits for digits in written if mark in digits]
    return bool(fractions) and all(digits.endswith("0") for digits in fractions)


def _has_constant_step(reading: Reading) -> bool:
    ratios = steps(reading)
    return len(ratios) > 1 and max(ratios) <= _NEARLY_EQUAL * min(ratios)


def _has_no_wide_gap(reading: Reading) -> bool:
    return _widest_step(reading) <= _WIDEST_USUAL_STEP


def _is_far_more_even(reading: Reading, rival: Reading) -> bool:
    return _widest_step(rival) >= _FAR_WIDER * _widest_step(reading)


def _choose_mega_or_milli(
    labels: Sequence[Hashable], as_mega: Reading, as_milli: Reading
) -> tuple[Reading, Ambiguity | None]:
    """The more even reading: "5 Mg" is milli beside "10 mg", and mega beside "500 kg"."""
    if same_order(as_mega, as_milli):
        return as_mega, None
    shown = listing(labels[i] for i in as_mega if as_mega[i] != as_milli[i])
    problem = f"The M in {shown} may be mega or milli"
    allows_given_order = rises(as_mega) or rises(as_milli)
    if _is_far_more_even(as_milli, as_mega):
        return as_milli, Ambiguity(f"{problem}. It is read as milli.", False, allows_given_order)
    if _is_far_more_even(as_mega, as_milli):
        return as_mega, Ambiguity(f"{problem}. It is read as mega.", False, allows_given_order)
    return as_mega, toss_up(problem, allows_given_order)


def _widest_step(reading: Reading) -> float:
    return max(steps(reading), default=1.0)
