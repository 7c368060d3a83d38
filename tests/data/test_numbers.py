"""Cells that are read as numbers, and the cure for cells that are not."""

import pytest

from steelpy import Steel, SteelStudy


@pytest.mark.parametrize(
    ("cell", "cure"),
    [
        ("1,5", 'decimal=","'),
        ("<0,1", "regex=True"),
        ("ND", "detection limit"),
        ("5 mg", "Correct"),
        ("10\xb2", "Correct"),
    ],
)
def test_text_that_is_not_a_number(cell, cure, iq):
    data = iq.astype(str).replace("136", cell)
    for formula in ("iq ~ group", "np.log(iq) ~ group"):
        with pytest.raises(
            ValueError, match=f"'iq' has values that are not numbers: '{cell}'.*{cure}"
        ):
            Steel.from_formula(formula, data, "A")


def test_what_read_sas_gives(iq):
    zero, y = 5.397605346934028e-79, (iq["iq"] % 3).astype(float)
    expected = Steel(y, [0.0, 1.0] * 12).fit()
    for values in (y.mask((y == 0) & (y.index > 9), zero), y.astype(str).str.encode("ascii")):
        found = Steel(values, [zero, 1.0] * 12, 0).fit()
        assert (found.control, found.pvalue) == (0, expected.pvalue)
        row = SteelStudy(values, [zero, 1.0, 0.0, 1.0] * 6).fit().pvalue
        assert row.tolist() == pytest.approx([expected.pvalue])
    assert Steel(y, [b"\xb5g", "\xb5l".encode()] * 12, "\xb5g").fit().pvalues.index == ["\xb5l"]
