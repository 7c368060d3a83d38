"""What the public classes say when a call has an argument that they do not take."""

import inspect
from collections.abc import Callable
from functools import update_wrapper, wraps
from types import FunctionType
from typing import Any, TypeVar

ClassT = TypeVar("ClassT", bound=type)

_CONSTRUCTORS = ("__init__", "from_formula", "from_samples", "from_counts")
# Each argument that describes the design, with a typical column for the examples.
_DESIGN_COLUMNS = {"strata": "day", "cluster": "tank", "by": "sex"}


def names_its_methods(cls: ClassT) -> ClassT:
    """Make ``fit(seed=1)`` complain of ``Steel.fit()``, and not of a private base class.

    Python takes that name from the function, so the class gets a copy of each inherited method.
    """
    for name in dir(cls):
        if name.startswith("_") or name in vars(cls):
            continue
        member, full_name = inspect.getattr_static(cls, name), f"{cls.__name__}.{name}"
        if isinstance(member, FunctionType):
            setattr(cls, name, _renamed(member, full_name))
        elif isinstance(member, classmethod) and isinstance(member.__func__, FunctionType):
            setattr(cls, name, classmethod(_renamed(member.__func__, full_name)))
    return cls


def _renamed(function: FunctionType, full_name: str) -> FunctionType:
    copy = FunctionType(
        function.__code__, function.__globals__, None, function.__defaults__, function.__closure__
    )
    update_wrapper(copy, function)
    copy.__kwdefaults__, copy.__qualname__ = function.__kwdefaults__, full_name
    return copy


def explains_design_arguments(cls: ClassT) -> ClassT:
    """Make each constructor that lacks strata=, cluster= or by= say what to call instead.

    A catch-all ``**arguments`` would do so too, but would hide typos from type checkers.
    """
    for name in _CONSTRUCTORS:
        member = vars(cls)[name]
        if isinstance(member, classmethod):
            setattr(cls, name, classmethod(_explaining(member.__func__, cls.__name__)))
        else:
            setattr(cls, name, _explaining(member, cls.__name__))
    return cls


def _explaining(constructor: Callable[..., Any], model: str) -> Callable[..., Any]:
    parameters = inspect.signature(constructor).parameters
    lacking = [argument for argument in _DESIGN_COLUMNS if argument not in parameters]

    @wraps(constructor)
    def checked(*args: Any, **keywords: Any) -> Any:
        if refused := [argument for argument in lacking if argument in keywords]:
            columns = {
                argument: keywords[argument] if isinstance(keywords[argument], str) else typical
                for argument, typical in _DESIGN_COLUMNS.items()
                if argument in refused
            }
            cure = _cure(constructor.__name__, model, columns, "control" in parameters)
            raise TypeError(
                f"{constructor.__qualname__}() got an unexpected keyword argument "
                f"{refused[0]!r}. {cure}"
            )
        return constructor(*args, **keywords)

    return checked


def _cure(constructor: str, model: str, columns: dict[str, str], has_control: bool) -> str:
    """`columns` has the name of a column for each argument that was refused."""
    names = list(columns.values())
    arguments = [f"{argument}={column!r}" for argument, column in columns.items()]
    reshape, action = "", "Call"
    if constructor == "from_samples":
        reshape = (
            "Give each observation its own row with long = sheet.melt("
            f"id_vars={names}, var_name='group', value_name='value'), where sheet is a "
            "DataFrame. Add to id_vars every other column that is not a group, such as Animal. "
        )
    elif constructor == "from_counts":
        reshape = (
            "Give each count its own row with long = table.reset_index().melt("
            f"id_vars={['value', *names]}, var_name='group', value_name='count'), where 'value' is "
            "the response, as numbers or an ordered categorical. "
        )
        arguments.append("freq_weights='count'")
    if "by" in columns:
        model, action = f"{model}Study", "For a separate test of each level, call"
    if has_control:
        arguments.insert(0, "control=...")
    data = "long" if reshape else "data"
    return (
        f"{reshape}{action} {model}.from_formula('value ~ group', {data}, {', '.join(arguments)})."
    )
