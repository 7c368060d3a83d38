"""Published data sets, as used in the examples and the manual."""

import pandas as pd

__all__ = ["birth_iq", "ceriodaphnia"]


def birth_iq() -> pd.DataFrame:
    """Load the IQ of 24 girls, by the condition of their birth.

    Returns
    -------
    DataFrame
        24 rows, with the columns ``iq`` and ``group``. Group A is the control.

    See Also
    --------
    ceriodaphnia : A dose response with ties.

    Notes
    -----
    The data are from Steel [1]_.

    References
    ----------
    .. [1] R. G. D. Steel (1959). A multiple comparison rank sum test: treatments versus control.
       Biometrics 15, 560-572.

    Examples
    --------
    >>> from steelpy import datasets
    >>> datasets.birth_iq().groupby("group")["iq"].median().to_dict()
    {'A': 112.5, 'B': 98.5, 'C': 114.0, 'D': 104.0}
    """
    samples = {
        "A": [103, 111, 136, 106, 122, 114],
        "B": [119, 100, 97, 89, 112, 86],
        "C": [89, 132, 86, 114, 114, 125],
        "D": [92, 114, 86, 119, 131, 94],
    }
    return _long(samples, "iq", "group")


def ceriodaphnia() -> pd.DataFrame:
    """Load the number of young of *Ceriodaphnia dubia*, by percent effluent.

    Returns
    -------
    DataFrame
        60 rows, one for each female, with the columns ``young`` and ``effluent``. The control is 0.

    See Also
    --------
    birth_iq : Steel's own example.

    Notes
    -----
    The data are the seven-day reproduction example of the US EPA (2002). The EPA's analysis leaves
    out the 50% group, in which no young were born.

    Examples
    --------
    >>> from steelpy import datasets
    >>> datasets.ceriodaphnia().groupby("effluent")["young"].median().to_dict()
    {0: 25.0, 3: 19.0, 6: 22.0, 12: 22.5, 25: 9.0, 50: 0.0}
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
