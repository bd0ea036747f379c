"""The static network in Brian 2's C++ standalone mode, for the engine benchmark's `brian` part.

Reads the spikes and first weights from a folder. Prints [seconds of running, output spikes].
"""

import json
import sys
from pathlib import Path

import brian2 as b2
import numpy as np

INPUTS: int = 2000
STEP_NS: int = 100_000


def read_input(path: Path) -> tuple[b2.SpikeGeneratorGroup, int]:
    """Gives the input and its length in steps. Brian allows an input one spike in a step."""
    spikes = np.fromfile(path, dtype="<i8").reshape(-1, 2)
    steps, inputs = np.divmod(np.unique(spikes[:, 0] // STEP_NS * INPUTS + spikes[:, 1]), INPUTS)
    return b2.SpikeGeneratorGroup(INPUTS, inputs, steps * b2.defaultclock.dt), int(steps[-1]) + 1


def main(folder: Path) -> None:
    b2.set_device("cpp_standalone", directory=str(folder / "build"))
    b2.defaultclock.dt = STEP_NS * b2.nsecond
    source, steps = read_input(folder / "spikes.i64")
    weights = np.fromfile(folder / "weights.f32", dtype="<f4").reshape(-1, INPUTS)
    neurons = b2.NeuronGroup(
        len(weights),
        """dslow/dt = -slow / (10*ms) : 1
        dfast/dt = -fast / (2.5*ms) : 1
        fired : second""",
        threshold="slow + fast > theta",
        reset="slow = -2*theta; fast = 4*theta; fired = t",
        refractory=5 * b2.ms,
        method="exact",
    )
    neurons.fired = -1 * b2.second
    synapses = b2.Synapses(
        source,
        neurons,
        "w : 1\nheard : second",
        on_pre="""w = clip(w - int(fired_post > heard) * 0.85*A * exp((fired_post - t) / (33.7*ms)), 0, 1)
        slow_post += K*w
        fast_post -= K*w
        heard = t""",
        on_post="w = clip(w + int(heard >= fired_post) * A * exp((heard - t) / (16.8*ms)), 0, 1)",
    )
    synapses.connect()
    synapses.w = weights.T.flatten()
    synapses.heard = -1 * b2.second
    lateral = b2.Synapses(neurons, neurons, on_pre="slow_post -= K*theta/4; fast_post += K*theta/4")
    lateral.connect("i != j")
    monitor = b2.SpikeMonitor(neurons)
    constants = {"theta": 550.0, "K": 4 ** (4 / 3) / 3, "A": 0.03125}
    network = b2.Network(source, neurons, synapses, lateral, monitor)
    network.run(steps * b2.defaultclock.dt, namespace=constants)
    # Brian's own clock around the run leaves out compiling and loading.
    print(json.dumps([b2.get_device()._last_run_time, int(monitor.num_spikes)]))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
