"""Writes the small HDF5 files in this folder. Needs h5py."""

from pathlib import Path
from typing import Any

import h5py
import numpy as np


def write(
    name: str,
    datasets: dict[str, Any],
    units: str | None = None,
    libver: str = "latest",
    **storage: Any,
) -> None:
    with h5py.File(Path(__file__).parent / name, "w", libver=libver) as file:
        for path, values in datasets.items():
            dataset = file.create_dataset(path, data=values, track_times=False, **storage)
            if units and path.endswith("timestamps"):
                dataset.attrs["units"] = units


def units_table(ids: list[int], ends: list[int]) -> dict[str, Any]:
    return {
        "units/id": ids,
        "units/spike_times": [0.25, 1.5, 0.5],
        "units/spike_times_index": np.uint8(ends),
    }


write("units.nwb", units_table([40, 7, 2], [2, 2, 3]), libver="earliest")
write(
    "packed.nwb", units_table([40, 7, 2], [2, 2, 3]), chunks=(2,), compression="gzip", shuffle=True
)
write("repeated_ids.nwb", units_table([1, 1], [2, 3]))
write("bad_index.nwb", units_table([1, 2], [2, 9]))
write("voltages.nwb", {"acquisition/data": [-65.0, -64.5]})
write(
    "populations.h5",
    {
        "spikes/v1/timestamps": [500.0, 250.0],
        "spikes/v1/node_ids": np.uint64([0, 2**63 + 1]),
        "spikes/lgn/timestamps": np.float32([1500.0]),
        "spikes/lgn/node_ids": np.array([0], ">i4"),
        "spikes/silent/timestamps": np.float64([]),
        "spikes/silent/node_ids": np.uint64([]),
    },
)
write("seconds.h5", {"spikes/v1/timestamps": [0.25], "spikes/v1/node_ids": [4]}, units="s")
write("no_populations.h5", {"spikes/timestamps": [250.0], "spikes/gids": [4]})
with h5py.File(Path(__file__).parent / "too_many.h5", "w", libver="latest") as file:
    for name in ["timestamps", "node_ids"]:
        file.create_dataset(f"spikes/v1/{name}", (10**8 + 1,), "f8", track_times=False)
