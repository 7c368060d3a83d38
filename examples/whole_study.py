"""Three endpoints in two sexes, saved as study.docx and study.png. The data are made up.

Needs python-docx and matplotlib.
"""

import numpy as np
import pandas as pd

from steelpy import SteelStudy

rng = np.random.default_rng(1)
dose = np.tile(np.repeat([0, 10, 30, 100], 10), 2)
data = pd.DataFrame({"sex": np.repeat(["F", "M"], 40), "dose": dose})
data["alt"] = rng.normal(40 + 0.2 * dose, 6).round()
data["bun"] = rng.normal(16 - 0.04 * dose * (data["sex"] == "M"), 2).round(1)
grades = np.clip(rng.normal(dose / 50, 0.7).round(), 0, 2).astype(int)
data["necrosis"] = pd.Categorical.from_codes(grades, ["none", "mild", "severe"], ordered=True)

study = SteelStudy.from_formula("alt + bun + necrosis ~ C(dose)", data, control=0, by="sex")
results = study.fit(method="auto")
report = results.summary(title="Clinical chemistry and liver findings (made-up data)")
print(report)
print(results.noec())
print(results.methods_text())
report.save("study.docx")
results.plot().savefig("study.png", dpi=110)
