"""What `Steel` and `SteelDwass` share: the data of one test, and how they are fitted and shown."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import replace
from typing import Self, TypeVar

import pandas as pd

from .. import _storage
from .._data.doses import DoseOrder, dose_order
from .._data.grouped import GroupedData, ModelData
from .._data.normalised import normalised_notes
from .._errors import Note, warn
from .._fits.base import Fit
from .._report import caveats
from .fitting import Fits, ResultsT
from .frames import model_frame

FitT = TypeVar("FitT", bound=Fit)


def run_and_warn(fit: FitT, methods: list[str]) -> FitT:
    fit.run([*methods, "asymptotic"])
    for note in fit.cautions.values():
        warn(note)
    for caveat in caveats.on_fitting(fit):
        warn(caveat.full)
    return fit


def _order_of_doses(data: GroupedData, control: int | None) -> DoseOrder:
    """The label of a group that lost its values can still show how to read the other labels."""
    doses = dose_order(data.labels, data.order, control)
    if not (doses.obstacle and data.vanished):
        return doses
    with_vanished = dose_order(data.labels + data.vanished, data.order, control)
    if with_vanished.obstacle:
        return doses
    positions = [position for position in with_vanished.positions if position < len(data.labels)]
    return with_vanished._replace(positions=positions)


class SingleModel(Fits[ResultsT]):
    _data: ModelData

    @classmethod
    @abstractmethod
    def _find_control(
        cls, data: GroupedData, control: object, contrast: object
    ) -> tuple[int | None, list[Note]]:
        """The control's position among the labels, or None for all pairs; and notes on it."""

    @classmethod
    def _settle(
        cls,
        data: GroupedData,
        control: object = None,
        contrast: object = None,
        formula: str | None = None,
    ) -> ModelData:
        """Decide the control and the order of the doses, and give every warning on the data."""
        position, notes = cls._find_control(data, control, contrast)
        doses = _order_of_doses(data, position)
        on_spread = normalised_notes(data, position, doses)
        data = replace(data, notes=(*data.notes, *notes, *on_spread))
        for note in data.notes:
            warn(note)
        return ModelData(**vars(data), control=position, doses=doses, formula=formula)

    @classmethod
    def _from_data(cls, data: ModelData) -> Self:
        model = cls.__new__(cls)
        model._data = data
        return model

    @property
    def formula(self) -> str | None:
        """The formula that the model was built from, or None if it had none.

        It is also None for a model that was stored by a release before 0.4.0.
        """
        return self._data.formula

    @property
    def endog_names(self) -> str:
        """The name of the response, or "response" if the data gave it none."""
        return str(self._data.response)

    @property
    def nobs(self) -> int:
        """The number of observations analysed. Weights are counted, and a cluster counts once."""
        return sum(sample.size for sample in self._data.samples)

    def model_frame(self) -> pd.DataFrame:
        """The data as they are analysed.

        Missing values, summary rows and columns of identifiers are gone. Values are rounded,
        non-detects are merged, and each cluster is one observation. A model built from this
        table, with ``freq_weights="count"`` and the same control, gives the same p-values.
        If there are strata, pass ``strata="stratum"`` too.

        Returns
        -------
        DataFrame
            A row for each distinct value in each group and stratum, with a plain index.

            ``group``
                The group's label. It is categorical if the groups were given in some order.
            ``value``
                The value. Grades and non-detects are an ordered categorical.
            ``count``
                How many observations have this value.
            ``stratum``
                The stratum's label. This column is there only with two or more strata.

        See Also
        --------
        SteelResults.group_stats : The size and the quartiles of each group.

        Examples
        --------
        The two non-detects tie, below every measured value.

        >>> from steelpy import Steel
        >>> samples = {"Control": ["<2", "<2", 3, 3, 4, 4], "Dosed": [3, 4, 4, 7, 7, 7]}
        >>> Steel.from_samples(samples).model_frame()
             group value  count
        0  Control    <2      2
        1  Control     3      2
        2  Control     4      2
        3    Dosed     3      1
        4    Dosed     4      2
        5    Dosed     7      3
        """
        return model_frame(self._data)

    def __repr__(self) -> str:
        data = self._data
        formula = f"{data.response} ~ {data.grouping}"
        control = "" if data.control is None else f", control {data.labels[data.control]!r}"
        return f"<{type(self).__name__}: {formula}, {len(data.labels)} groups{control}>"

    def __getstate__(self) -> _storage.State:
        return _storage.dump_model(self._data)

    def __setstate__(self, state: _storage.State) -> None:
        self._data = _storage.load_model(state)
