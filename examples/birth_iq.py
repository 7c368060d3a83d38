"""The paper's example: do three birth conditions lower IQ, compared with the control, A?"""

from steelpy import Steel, datasets

model = Steel.from_formula("iq ~ C(group)", datasets.birth_iq(), control="A")
results = model.fit(alternative="less", method=["exact", "simulated"], rng=1)
print(results.summary(rounding=1))
