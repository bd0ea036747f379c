"""Find the repeating patterns in spike trains, and run a network that learns them.

    learner = firstsight.learn(times_s, neurons)  # in one pass
    found = firstsight.discover(times_s, neurons)  # with hindsight
    found.patterns[0].members
    found.plot()

Spikes may be a path, two arrays, a list or dict of trains, a pandas table, a pynapple `TsGroup`,
Neo spike trains, a SpikeInterface sorting or a Brian 2 spike monitor.
"""

from ._command import Error, FirstsightWarning
from ._findings import Findings, Pattern, discover
from ._inspect import Reading, inspect
from ._learner import LearnedPattern, Learner, learn
from ._listen import Event, listen
from ._run import Run, run
from ._table import Table
from ._window import show

__all__ = [
    "Error",
    "Event",
    "Findings",
    "FirstsightWarning",
    "LearnedPattern",
    "Learner",
    "Pattern",
    "Reading",
    "Run",
    "Table",
    "discover",
    "inspect",
    "learn",
    "listen",
    "run",
    "show",
]
