"""Arguments that a study takes as a mapping by endpoint, such as `aggregate` and `cells`."""

from collections.abc import Hashable, Mapping
from typing import TypeVar

from .._messages import listing, suggestion
from .observations import Observations

_Choice = TypeVar("_Choice")


def split_mapping(
    argument: str, choices: Mapping[Hashable, _Choice], data: Observations
) -> tuple[_Choice | None, dict[Hashable, _Choice]]:
    """The choice for all the tests, if there is one, and the choices by endpoint.

    With "weight ~ dose" and by="sex", the tests are named by sex. The key "weight" then stands for
    all the tests. Any other key that names no test is an error.
    """
    names = dict.fromkeys(data.shown_key(test)[-1] for test in range(len(data)))
    by_name = dict(choices.items())
    for_all = None
    if data.is_long and data.endpoints[0] not in names:
        for_all = by_name.pop(data.endpoints[0], None)
    for name in by_name:
        if name not in names:
            in_by = (
                " Name the column of endpoints last in by=."
                if _is_earlier_by_level(name, data)
                else ""
            )
            raise ValueError(
                f"{argument} names {name!r}, which is not an endpoint. The endpoints are "
                f"{listing(names)}.{in_by or suggestion(name, names)}"
            )
    return for_all, by_name


def _is_earlier_by_level(name: Hashable, data: Observations) -> bool:
    return data.is_long and any(name in level[:-1] for level in data.by_levels)


def choice_of_each_test(
    argument: str, choices: str | Mapping[Hashable, str], data: Observations, default: str
) -> list[str]:
    """`choices` is one for all tests, or a mapping. Endpoints that it omits get the default."""
    if isinstance(choices, str):
        return [choices] * len(data)
    for_all, by_name = split_mapping(argument, choices, data)
    return [by_name.get(data.shown_key(test)[-1], for_all or default) for test in range(len(data))]
