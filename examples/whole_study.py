"""Three endpoints in two sexes, saved as study.docx and study.png. The data are made up.

Needs python-docx and matplotlib.
"""

import numpy as np
import pandas as pd

from steelpy import SteelStudy

rng = np.random.default_rng(1)
dose = np.tile(np.repeat([0, 10, 30, 100], 10), 2)
is_male = np.arange(80) >= 40
grades = np.clip(rng.normal(dose / 50, 0.7).round(), 0, 2).astype(int)
data = pd.DataFrame(
    {
        "sex": np.where(is_male, "M", "F"),
        "Dose (mg/kg/day)": dose,
        "ALT (U/L)": rng.normal(40 + 0.2 * dose, 6).round(),
        "Urea (mg/dL)": rng.normal(16 - 0.04 * dose * is_male, 2).round(1),
        "Liver necrosis": pd.Categorical.from_codes(grades, ["none", "mild", "severe"], True),
    }
)

results = SteelStudy(data, "Dose (mg/kg/day)", control=0, by="sex").fit(method="auto")
title = "Clinical chemistry and liver findings (made-up data)"
report = results.summary(cells="mean_sd", percent=True, title=title)
print(report)
print(results.noec())
print(results.methods_text())
report.save("study.docx")
results.plot().savefig("study.png", dpi=110)
