"""Every warning of a call, for tests that count them or expect none."""

import warnings


def said(call):
    """The call's result, and the text of each warning."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return call(), [str(warning.message) for warning in caught]
