"""Evaluate one term of a formula, or a subset, on the data."""

import builtins
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import patsy
import patsy.builtins

from ... import _limits
from ..._messages import check_limit, listing
from ..._typing import BoolArray
from ..columns import Frame, as_column
from .arithmetic import Arithmetic
from .functions import function_advice
from .missing import ArithmeticWithMissing
from .rewriting import ARITHMETIC, CompiledTerm, compile_term, helper_name, normal_form
from .terms import STRING, Grouping, several_factors

_BUILTINS = {
    **vars(builtins),
    **{name: getattr(patsy.builtins, name) for name in patsy.builtins.__all__},
    "np": np,
}
_UNDEFINED = object()
# A name may have dots in it. Strings are matched too, so that the names inside them are skipped.
_STRING_OR_NAME = re.compile(rf"{STRING}|(?<![\w.)\]])[^\W\d][\w.]*")


class Factor(NamedTuple):
    """What C(...) was given."""

    data: Any
    contrast: Any = None
    levels: Iterable[Any] | None = None


class Term(NamedTuple):
    """A term's value, which is a column or a `Factor`, and the name that reports give it."""

    value: Any
    name: str
    met_float32: bool = False


class Evaluator:
    """Names mean columns first, then the caller's variables, then patsy's, `np` and Python's."""

    def __init__(self, frame: Frame, scope: patsy.EvalEnvironment) -> None:
        self._frame = frame
        self._scope = scope.namespace

    def column(self, name: Any) -> pd.Series:
        if (found := self._frame.find(name)) is None:
            raise self._frame.not_found(name)
        return as_column(found, str(name)).rename(name)

    def evaluate(
        self, text: str, *, is_response: bool = False, rows: BoolArray | None = None
    ) -> Term:
        """A response or a grouping, for all rows. Only those in the mask `rows` will be used."""
        return self._evaluate(text, ArithmeticWithMissing(is_response, rows))

    def evaluate_subset(self, text: str) -> Any:
        """The same mask as pandas gives: NaN > 6 is False, and NaN != 6 is True."""
        return self._evaluate(text, Arithmetic(is_response=False, rows=None)).value

    def _evaluate(self, text: str, arithmetic: Arithmetic) -> Term:
        if (found := self._frame.find(text)) is not None:
            return Term(as_column(found, text), text)
        compiled = self._compile(text, isinstance(arithmetic, ArithmeticWithMissing))
        if isinstance(text, Grouping):
            self._check_bars(text)
        if compiled is None:
            is_from_r = re.search(r"\bas\.\w+\(", text)  # "as" is a keyword of Python
            raise self._undefined("as", text) if is_from_r else self._frame.not_found(text)
        value = self._run(compiled, arithmetic, text)
        if not _has_rows(value):  # the name was that of a builtin, or of some other variable
            raise self._frame.not_found(compiled.name)
        return Term(value, compiled.name, arithmetic.met_float32)

    def _compile(self, text: str, keeps_missing: bool) -> CompiledTerm | None:
        cure = "Compute it as a new column first."
        check_limit("the characters in an expression", len(text), _limits.FORMULA_LENGTH, cure)
        python = _STRING_OR_NAME.sub(self._quote_if_column, text.strip())
        try:
            return compile_term(python, keeps_missing)
        except (RecursionError, MemoryError):
            raise _cannot_evaluate(python, "it has too many operations") from None

    def _check_bars(self, grouping: Grouping) -> None:
        """Between flags a bar means "or". Otherwise it is R's second factor, as in g | day."""
        sides = grouping.sides_of_bars()
        if len(sides) > 1 and not all(map(self._gives_flags, sides)):
            raise several_factors(grouping, [side for side in sides if side])

    def _gives_flags(self, text: str) -> bool:
        if not text.strip("01"):  # the blank in g || day, or the intercept in (1 | day)
            return False
        return bool(pd.api.types.infer_dtype(self.evaluate(text).value) == "boolean")

    def _run(self, compiled: CompiledTerm, arithmetic: Arithmetic, text: str) -> Any:
        """The value of the code. Python's errors are reworded to name the term, `text`."""
        namespace = self._namespace(compiled.variables) | {ARITHMETIC: arithmetic}
        try:
            return eval(compiled.code, namespace)
        except (TypeError, AttributeError, LookupError, NameError, OverflowError) as error:
            if isinstance(error, NameError) and error.name in compiled.variables:
                raise self._undefined(str(error.name), text) from None
            raise _cannot_evaluate(text, error) from error
        except ValueError as error:
            if "ambiguous" not in str(error):
                raise
            reason = "a column is neither true nor false, so write np.where(condition, a, b)"
            raise _cannot_evaluate(text, reason) from error

    def _undefined(self, name: str, text: str) -> ValueError:
        """The error for a name in the term `text`: which may be a function or a column."""
        used = re.search(rf"(?<![\w.])({re.escape(name)}(?:\.\w+)*)(?!\w)\s*(\(?)", text)
        if used and (advice := function_advice(used[1], is_called=bool(used[2]))):
            return ValueError(f"There is no function {used[1]!r}. {advice}")
        return self._frame.not_found(name)

    def _namespace(self, variables: Iterable[str]) -> dict[str, Any]:
        namespace = {}
        for name in variables:
            value = self._look_up(name)
            if value is not _UNDEFINED:  # no error yet, as it may be a lambda's parameter
                namespace[name] = value
        return namespace | {
            helper_name("C"): Factor,
            helper_name("I"): lambda x: x,
            helper_name("Q"): self._quoted,
        }

    def _look_up(self, name: str) -> Any:
        normal = normal_form(name)
        for spelling in (name, normal):
            if spelling in self._frame:
                return self.column(spelling)
        if normal in self._scope:
            return self._scope[normal]
        alike = [x for x in self._frame.names if isinstance(x, str) and normal_form(x) == normal]
        if len(alike) == 1:
            return self.column(alike[0])
        return _BUILTINS.get(normal, _UNDEFINED)

    def _quoted(self, name: str) -> Any:
        """What Q(name) gives."""
        if name not in self._frame and name in self._scope:
            return self._scope[name]
        return self.column(name)

    def _quote_if_column(self, match: re.Match[str]) -> str:
        """Put Q() around a column's name that has dots, such as Day.2 or Solar.R.

        The longest such name wins, and the rest stays an attribute: Q('Solar.R').abs().
        """
        text = match[0]
        if text[0] in "'\"" or text.isidentifier():
            return text
        parts = text.split(".")
        is_called = match.string[match.end() :].lstrip().startswith("(")
        most_parts = len(parts) - 1 if is_called else len(parts)
        for n_parts in range(most_parts, 0, -1):
            name = ".".join(parts[:n_parts])
            if not name.isidentifier() and self._frame.find(name) is not None:
                return ".".join([f"Q({name!r})", *parts[n_parts:]])
        return text


def _has_rows(value: Any) -> bool:
    content = value.data if isinstance(value, Factor) else value
    return hasattr(content, "__len__") and not isinstance(content, str) and not callable(content)


def _cannot_evaluate(text: str, reason: str | Exception) -> ValueError:
    return ValueError(
        f"The term {listing([text])} could not be evaluated: {reason}. Check the names and types "
        "of its columns, or compute it as a new column first."
    )
