#!/usr/bin/env python3
"""From a run to a data frame to a figure, failure.png. It needs pandas and matplotlib."""

import matplotlib.pyplot as plt
import pandas

import cuckoolab

result = cuckoolab.run(buckets=1000, load="0.36:0.52:0.02", trials=20_000, measure="stash")
rates = pandas.DataFrame(result["failure_rates"])

bars = [rates["rate"] - rates["lower"], rates["upper"] - rates["rate"]]
plt.errorbar(rates["load"], rates["rate"], bars, fmt="o", label="measured, with 95% intervals")
plt.semilogy(rates["load"], rates["predicted_upper"], label="exact")
plt.xlabel("load")
plt.ylabel("chance of failure, with 1,000 buckets")
plt.legend()
plt.savefig("failure.png")
