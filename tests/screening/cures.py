"""Follow the advice of a message to the letter."""

import re

from recording import said


def message_of(call):
    """The call's error, or else all its warnings."""
    try:
        return " ".join(said(call)[1])
    except ValueError as error:
        return str(error)


def cured(call, pattern, **variables):
    """The value of the code that the first group of `pattern` finds in the call's message."""
    message = message_of(call)
    found = re.search(pattern, message)
    assert found, message
    return eval(found[1], variables)
