"""Published data sets, as used in the examples and the manual."""

import pandas as pd

__all__ = ["birth_iq", "ceriodaphnia"]


def birth_iq() -> pd.DataFrame:
    """The IQ of 24 girls by birth condition, in columns ``iq`` and ``group``.

    Group A is the control. From R. G. D. Steel (1959), Biometrics 15, 560-572.
    """
    samples = {
        "A": [103, 111, 136, 106, 122, 114],
        "B": [119, 100, 97, 89, 112, 86],
        "C": [89, 132, 86, 114, 114, 125],
        "D": [92, 114, 86, 119, 131, 94],
    }
    return _long(samples, "iq", "group")


def ceriodaphnia() -> pd.DataFrame:
    """Young per female *Ceriodaphnia dubia* by percent effluent: ``young`` and ``effluent``.

    The control is 0. From the seven-day reproduction example of the US EPA (2002), whose
    analysis leaves out the 50% group, in which no young were born.
    """
    samples = {
        0: [20, 26, 26, 23, 24, 27, 26, 23, 27, 24],
        3: [13, 15, 14, 13, 23, 26, 0, 25, 26, 27],
        6: [18, 22, 13, 13, 23, 22, 20, 22, 23, 22],
        12: [14, 22, 20, 23, 20, 23, 25, 24, 25, 21],
        25: [9, 0, 9, 7, 6, 10, 12, 14, 9, 13],
        50: [0, 0, 0, 0, 0, 0, 0, 0, 0, 0],
    }
    return _long(samples, "young", "effluent")


def _long(samples: dict, response: str, group: str) -> pd.DataFrame:
    rows = [(value, label) for label, values in samples.items() for value in values]
    return pd.DataFrame(rows, columns=[response, group])
