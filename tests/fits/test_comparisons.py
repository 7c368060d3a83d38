"""Notes list their comparisons in the order of the doses."""

import numpy as np
import pandas as pd
import pytest

from steelpy import Steel, SteelStudy

pytestmark = pytest.mark.filterwarnings("ignore::steelpy.SteelWarning")
DOSES = [f"{dose} ppm" for dose in (0, 125, 250, 1000, 2000)]
DATA = pd.DataFrame({"dose": np.repeat(DOSES, 2), "y": np.arange(10) ** 1.5})


@pytest.mark.parametrize("model", [Steel, SteelStudy])
def test_a_caveat_lists_doses_by_value(model):
    notes = " ".join(model.from_formula("y ~ dose", DATA).fit().summary().notes)
    assert "for 125 ppm, 250 ppm, 1000 ppm, 2000 ppm" in notes
    assert "1000 ppm, 125 ppm" not in notes


def test_each_detail_stays_with_its_dose():
    fit = Steel.from_formula("y ~ dose", DATA).fit()._fit
    chosen = np.array([label != "250 ppm" for label in fit.labels[1:]])
    details = [label.split()[0] for label in fit.comparisons(chosen)]
    note = fit.note_about(chosen, "At {}.", "Look.", details)
    assert note.reported == "At 125 ppm (125), 1000 ppm (1000), 2000 ppm (2000)."
    assert note == "At '125 ppm' (125), '1000 ppm' (1000), '2000 ppm' (2000). Look."
