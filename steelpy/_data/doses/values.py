"""The values of the doses, in one unit, and how far they can be trusted."""

from collections import Counter
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from ..._messages import listing
from .amounts import Amount
from .meaning import as_acidity, as_dilutions, as_substances
from .notation import possible_marks, read_numbers
from .readings import Ambiguity, Reading, toss_up
from .vocabulary import Metric, metric, spelling


class Values(NamedTuple):
    """The likeliest reading of the labels, and its ambiguity if it has a rival."""

    reading: Reading
    ambiguity: Ambiguity | None = None

    @property
    def obstacle(self) -> str | None:
        """Why the values give no order, if they give none."""
        return self.ambiguity.fact if self.ambiguity and self.ambiguity.is_toss_up else None

    @property
    def may_stand_as_given(self) -> bool:
        """Whether the labels are ambiguous, and may be right in the order in which they stand."""
        return self.ambiguity is not None and self.ambiguity.allows_given_order


def dose_values(labels: Sequence[Hashable], amounts: dict[int, Amount]) -> Values:
    """The values of `amounts`, which are keyed by the positions of their labels."""
    as_written = {i: amount.value() for i, amount in amounts.items()}
    # Zero is zero in any unit, so only the other doses need to be compared.
    doses = {i: amount for i, amount in amounts.items() if as_written[i] != 0}
    units = _comparable_units(doses)
    if units is None:
        return Values(as_written, _different_units(labels, doses))

    marks = possible_marks(list(amounts.values()))
    values, about_numbers = read_numbers(labels, doses, units, marks)
    reading = as_written | values
    found = [*about_numbers, _same_dose(labels, reading)]
    if len(doses) > 1:
        found.append(as_dilutions(labels, doses, values, _has_zero_in_the_same_unit(amounts)))
        found.append(as_substances(labels, doses, values))
        found.append(as_acidity(labels, doses, values))
    return Values(reading, _joined([ambiguity for ambiguity in found if ambiguity]))


def _comparable_units(doses: dict[int, Amount]) -> dict[int, Metric] | None:
    """The unit of each dose, or None if they cannot be converted to one unit."""
    if len({amount.kind for amount in doses.values()}) <= 1:
        return {i: metric(amount.unit) for i, amount in doses.items()}
    spellings = {(amount.prefix, spelling(amount.unit)) for amount in doses.values()}
    if len(spellings) == 1:  # as in 5 MG/KG and 10 mg/kg
        return dict.fromkeys(doses, Metric(""))
    return None


def _different_units(labels: Sequence[Hashable], doses: dict[int, Amount]) -> Ambiguity:
    example_of_kind = {amount.kind: labels[i] for i, amount in doses.items()}
    problem = (
        f"The doses are in different units or forms, as in {listing(example_of_kind.values())}"
    )
    return toss_up(problem, allows_given_order=True)


def _same_dose(labels: Sequence[Hashable], reading: Reading) -> Ambiguity | None:
    counts = Counter(reading.values())
    equal = [labels[i] for i, value in reading.items() if counts[value] > 1]
    if not equal:
        return None
    return toss_up(f"The groups {listing(equal)} have the same dose", allows_given_order=True)


def _has_zero_in_the_same_unit(amounts: dict[int, Amount]) -> bool:
    kinds_of_zeros = {amount.kind for amount in amounts.values() if amount.value() == 0}
    return any(amount.kind in kinds_of_zeros for amount in amounts.values() if amount.value() != 0)


def _joined(ambiguities: list[Ambiguity]) -> Ambiguity | None:
    """The first toss-up, or else one ambiguity that tells the user about all of them."""
    if not ambiguities:
        return None
    for ambiguity in ambiguities:
        if ambiguity.is_toss_up:
            return ambiguity
    facts = " ".join(ambiguity.fact for ambiguity in ambiguities)
    return Ambiguity(facts, False, any(x.allows_given_order for x in ambiguities))
