"""From a DataFrame to a report and a NOEC that are the same on every run.

With 10 per group, the verdict at 12% effluent depends on the method. Its p-value is 0.051, which
is not quite significant. The 6% group is significant, so noec() warns that the response is not
monotone.
"""

from steelpy import Steel, datasets

data = datasets.ceriodaphnia()
model = Steel.from_formula("young ~ effluent", data, control=0)
results = model.fit(alternative="less", method="auto")
print(results.summary(rounding=1))
print(results.noec())
