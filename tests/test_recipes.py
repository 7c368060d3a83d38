"""The manual's recipes, on data that should stop them."""

import re
from pathlib import Path

import pandas as pd
import pytest

DOCS = Path(__file__).parent.parent / "docs"


@pytest.mark.parametrize("severity", ["", "SLIGHT"])
def test_the_findings_recipe_stops_at_a_severity_that_it_cannot_count(severity):
    blocks = re.findall(r"```python\n(.*?)```", (DOCS / "recipes.md").read_text("utf-8"), re.DOTALL)
    dm, mi = (pd.read_sas(DOCS / "send" / f"{x}.xpt", encoding="utf-8") for x in ("dm", "mi"))
    mi.loc[mi["MISEV"].eq("MILD").idxmax(), "MISEV"] = severity
    names = {"pd": pd, "mi": mi, "dm": dm.assign(Phase="main", Dose=dm["ARM"])}
    with pytest.raises(ValueError, match=f"unknown severity: {{{severity!r}}}"):
        exec(next(block for block in blocks if "MISEV" in block), names)
