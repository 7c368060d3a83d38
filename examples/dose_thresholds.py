"""The NOEC and LOEC of an effluent, with a plot saved as ceriodaphnia.png. Needs matplotlib."""

from steelpy import Steel, datasets

# No young were born at 50%, and the published analysis leaves that group out.
model = Steel.from_formula("young ~ effluent", datasets.ceriodaphnia(), subset="effluent < 50")
results = model.fit(alternative="less", method="auto")
print(results.summary())
print(results.noec())
print(model.fit_trend(alternative="less", method="auto").summary())
results.plot_groups().savefig("ceriodaphnia.png", dpi=110)
