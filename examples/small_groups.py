"""From a DataFrame to a report and a NOEC that are the same on every run.

With 10 a group, the verdict at 12% turns on the method: its p-value is 0.051, just short of
significant, and noec() warns that the response is not monotone there.
"""

from steelpy import Steel, datasets

data = datasets.ceriodaphnia()
model = Steel.from_formula("young ~ effluent", data, control=0)
results = model.fit(alternative="less", method="auto")
print(results.summary(rounding=1))
print(results.noec())
