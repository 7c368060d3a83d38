"""Parameter text that is written once, and shown wherever the parameter appears.

In the source, a numpydoc entry without a type has a short description, and points to the full one::

    decimals
        Round the response to this many decimals before ranking. See `Steel`.

An editor shows that entry. At import it is replaced by the full entry, which ``help()`` and the
reference pages show.
"""

import inspect
import re
from collections.abc import Iterator, Mapping
from functools import reduce
from types import FunctionType

_POINTER = re.compile(
    r"^(?P<name>\w+)\n(?:    .*\n)?    (?:.* )?See `(?P<source>[\w.]+)`\.$", re.MULTILINE
)


def share_parameters(public: Mapping[str, object]) -> None:
    """Expand the pointers in these functions and classes, and in the classes' methods."""
    for documented in _documented(public):
        if _POINTER.search(_docstring(documented)):
            documented.__doc__ = _expanded(documented, public) + "\n"


def _documented(public: Mapping[str, object]) -> Iterator[object]:
    for item in public.values():
        if isinstance(item, FunctionType):
            yield item
        elif isinstance(item, type):
            yield item
            for member in vars(item).values():
                function = member.__func__ if isinstance(member, classmethod) else member
                if isinstance(function, FunctionType):
                    yield function


def _expanded(documented: object, public: Mapping[str, object]) -> str:
    def full_entry(pointer: re.Match[str]) -> str:
        top, *attributes = pointer["source"].split(".")
        source = reduce(getattr, attributes, public[top])
        return _entry(pointer["name"], _expanded(source, public))

    return _POINTER.sub(full_entry, _docstring(documented))


def _docstring(documented: object) -> str:
    return inspect.cleandoc(documented.__doc__ or "")  # python -OO drops all docstrings


def _entry(name: str, docstring: str) -> str:
    """The line "name : type", and the indented or blank lines below it."""
    entry = re.search(rf"^{name} : .*(?:\n+    .*)*", docstring, re.MULTILINE)
    if entry is None:
        raise LookupError(f"There is no entry for {name!r} in: {docstring.splitlines()[0]}")
    return entry[0]
