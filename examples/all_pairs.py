"""Every effluent concentration against every other, with letters."""

from steelpy import SteelDwass, datasets

results = SteelDwass.from_formula("young ~ effluent", datasets.ceriodaphnia()).fit(method="auto")
print(results.summary())
print(results.pvalue_matrix().round(4))
