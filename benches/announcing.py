"""How early `listen` announces, and how often it is stray, in the second half of each recording.

python benches/announcing.py BINARY CERTAINTIES SPIKES LABELS [SPIKES LABELS]...

CERTAINTIES is a list such as -2,0,4. Each label counts the pattern that marks it most often.
"""

import csv
import json
import statistics
import subprocess
import sys
from pathlib import Path

Span = tuple[float, float]


def announcements(spikes: str, certainty: str) -> dict[int, list[float]]:
    with Path(spikes).open() as text:
        command = [binary, "listen", "-", f"--certainty={certainty}"]
        done = subprocess.run(command, stdin=text, capture_output=True, check=True)
    times_s: dict[int, list[float]] = {}
    for event in map(json.loads, done.stdout.splitlines()):
        if event["event"] == "pattern":
            times_s.setdefault(event["pattern"], []).append(event["time_s"])
    return times_s


def first_in(span_s: Span, times_s: list[float], lead_s: float) -> float | None:
    return next((it for it in times_s if span_s[0] - lead_s <= it < span_s[1]), None)


def report(certainty: str, pairs: list[tuple[str, str]]) -> None:
    """Whatever is not an occurrence's first announcement, before its end, is stray."""
    occurrences = told = of_others = 0
    delays_s, shares = [], []
    for spikes, labels in pairs:
        spans_s: dict[str, list[Span]] = {}
        with Path(labels).open(newline="") as file:
            for row in csv.DictReader(file):
                span_s = float(row["start_s"]), float(row["end_s"])
                spans_s.setdefault(row["pattern"], []).append(span_s)
        half_s = float(Path(spikes).read_text().splitlines()[-1].split(",")[0]) / 2
        found = announcements(spikes, certainty)
        found = {key: [it for it in times_s if it >= half_s] for key, times_s in found.items()}
        marking = set()
        for spans in spans_s.values():
            later = [it for it in spans if it[0] >= half_s]
            # Labels of laps start by the animal's position, and its cells start sooner.
            lead_s = 0.5 * statistics.median(end - start for start, end in later)
            hits = {
                key: [(it, at) for it in later if (at := first_in(it, times_s, lead_s)) is not None]
                for key, times_s in found.items()
            }
            best = max(hits, key=lambda key: len(hits[key]))
            marking.add(best)
            occurrences += len(later)
            delays_s += [at - start for (start, _), at in hits[best]]
            shares += [(at - start) / (end - start) for (start, end), at in hits[best]]
        told += sum(len(found[key]) for key in marking)
        of_others += sum(len(found[key]) for key in found.keys() - marking)
    print(
        f"certainty {certainty}: {len(shares) / occurrences:.1%} of {occurrences} in time,",
        f"{1 - len(shares) / told:.1%} of {told} stray, and {of_others} of other patterns;",
        f"median {1000 * statistics.median(delays_s):.0f} ms",
        f"or {statistics.median(shares):.0%} in,",
        f"90th percentile {statistics.quantiles(shares, n=10)[-1]:.0%};",
        f"{sum(it < 0 for it in shares)} came before the label's start",
    )


binary, certainties, *files = sys.argv[1:]
for each in certainties.split(","):
    report(each, list(zip(files[::2], files[1::2], strict=True)))
