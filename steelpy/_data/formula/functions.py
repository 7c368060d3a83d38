"""What to write in place of a function that a formula does not know, as those of R."""

import numpy as np

_CONTROL = 'To choose the control, write the column alone and pass control=, as in control="B".'
_GROUPS = "The term on the right always gives the groups, so write the column alone."
_ORDER = "To give an order, write C(column, levels=[...])."
_ADVICE = {
    "relevel": _CONTROL,
    "factor": f"{_GROUPS} {_ORDER}",
    "as.factor": _GROUPS,
    "ordered": _ORDER,
    "as.ordered": _ORDER,
    "c": "Write a list in square brackets, as in [0, 1, 10].",
    "as.numeric": "Numbers stored as text are read as numbers, so write the column alone.",
    "rank": "The test ranks the response, so write the column alone.",
    "cbind": 'For several responses, use SteelStudy with "a + b ~ group".',
}
_IN_NUMPY = {
    "ln": "log",
    "asin": "arcsin",
    "asinh": "arcsinh",
    "ifelse": "where",
    "ceiling": "ceil",
}


def function_advice(name: str, *, is_called: bool) -> str:
    """A sentence for an error, or "" if `name` may be a missing column, or its method: y.abs."""
    if name.startswith("contr."):
        return _CONTROL
    if not is_called:
        return ""
    if name in _ADVICE:
        return _ADVICE[name]
    in_numpy = _IN_NUMPY.get(name, name.removeprefix("math.").removeprefix("numpy."))
    if in_numpy in np.__all__:
        return f"Write np.{in_numpy}(...)."
    return "" if "." in name else "Define or import it, or compute the term as a new column first."
