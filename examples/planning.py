"""Plan a reproduction test: critical values, power and sample size."""

from steelpy import critical_values, datasets, power, sample_size

print("Critical rank sums for a control and four treatments of 8:")
print(critical_values([8] * 5, alternative="less"))

pilot = datasets.ceriodaphnia().query("effluent == 0")["young"]
shifts = [0, -1, -2, -3]
print("\nPower with 10 per group, resampling the pilot's control:")
print(power([10] * 5, shifts, noise=pilot, alternative="less"))

print("\nSizes for a power of 90% to detect some effect, with a control twice as large:")
print(sample_size(shifts, power=0.9, control_ratio=2, noise=pilot, alternative="less"))
