"""From a pynapple TsGroup to a figure of the sequences in it.

python python/examples/sequences.py sequences.png
"""

import sys

import numpy as np
import pynapple as nap
from matplotlib import pyplot

import firstsight

# Stands in for your own, such as nap.load_file("session.nwb")["units"].
random = np.random.default_rng(0)
trains = {unit: random.uniform(0, 120, 80) for unit in range(60)}
for first_s in (2, 4.5):
    starts_s = first_s + 5 * np.arange(23) + random.uniform(0, 1.5, 23)
    for place, unit in enumerate(random.permutation(60)[:25]):
        times_s = random.normal(starts_s + 0.025 * place, 0.006)
        trains[unit] = np.append(trains[unit], times_s[random.random(23) < 0.8])
units = nap.TsGroup(
    {unit: nap.Ts(np.sort(train)) for unit, train in trains.items()},
    time_support=nap.IntervalSet(0, 120),
)

found = firstsight.discover(units)
print(found)
found.plot()
pyplot.savefig(sys.argv[1] if len(sys.argv) > 1 else "sequences.png", dpi=150)
