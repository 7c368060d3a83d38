"""Compare all pairs of effluent concentrations. The summary has a letter display."""

from steelpy import SteelDwass, datasets

results = SteelDwass.from_formula("young ~ effluent", datasets.ceriodaphnia()).fit(method="auto")
print(results.summary())
print(results.pvalue_matrix().round(4))
