"""The CPU time of `discover` in two builds, side by side.

python benches/discovery.py NEW_BINARY OLD_BINARY FILE...
"""

import os
import subprocess
import sys


def cpu_s(binary: str, file: str) -> float:
    before = os.times()
    subprocess.run([binary, "discover", file, "--json"], check=True, capture_output=True)
    return sum(os.times()[2:4]) - sum(before[2:4])


times_s = [[cpu_s(binary, file) for binary in sys.argv[1:3]] for file in sys.argv[3:]]
totals_s = [sum(column) for column in zip(*times_s, strict=True)]
for name, (new_s, old_s) in zip([*sys.argv[3:], "all"], [*times_s, totals_s], strict=True):
    print(f"{os.path.basename(name):20}{new_s:7.1f} s{old_s:7.1f} s{new_s / old_s:6.2f}")
