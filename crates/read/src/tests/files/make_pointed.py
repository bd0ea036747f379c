"""Writes the spikes of `make_same.py` in shapes that need flags, or that are easy to misread.

Needs what that script does, and pyarrow.
"""

import datetime
import shutil
from typing import Any

import h5py
import neo
import numpy as np
import openpyxl
import pandas as pd
import scipy.io
from make_same import BINS, FRAMES, HERE, IDS, TABLE, TIMES, TRAINS, cells, in_matlab, structs
from odf import opendocument, table

FOLDER = HERE / "pointed"
KINDS = ["left", "right", "right", "left"]
TRIALS, IN_TRIAL_S = (TIMES // 10).astype(int), np.round(TIMES % 10, 1)
COUNTS = np.array([np.bincount(frames, minlength=BINS) for frames in FRAMES], np.uint8)
BY_TRIAL = COUNTS.reshape(5, 4, 100).transpose(1, 0, 2)


def in_hdf5(name: str, arrays: dict[str, Any]) -> None:
    with h5py.File(FOLDER / name, "w", libver="latest") as file:
        for path, values in arrays.items():
            kind = h5py.vlen_dtype(values[0].dtype) if np.asarray(values).dtype == object else None
            file.create_dataset(path, data=values, dtype=kind, track_times=False)


def arrays() -> None:
    lists = {"when": TIMES, "who": IDS, "size": IDS[::-1]}
    np.savez_compressed(FOLDER / "lists.npz", **lists)
    in_matlab(FOLDER / "lists", {"day": {"sorted": lists}})
    in_hdf5("lists.h5", {f"day/sorted/{name}": it for name, it in lists.items()})
    events = np.c_[np.arange(8) * 4.3 + 0.7, np.arange(8) % 2]
    scipy.io.savemat(FOLDER / "side.mat", {"marks": events, "a": TIMES, "b": IDS})
    np.savez_compressed(FOLDER / "late.npz", t=np.float32(TIMES + 3e5), i=IDS)
    TABLE.to_parquet(FOLDER / "table.parquet")
    durations = {"time": pd.to_timedelta(np.round(TIMES * 1000), "ms"), "neuron": IDS}
    pd.DataFrame(durations).to_parquet(FOLDER / "durations.parquet")
    rows = pd.DataFrame({"unit": range(5), "spike_times": TRAINS})
    rows.to_parquet(FOLDER / "rows.parquet", compression="gzip")


def trials() -> None:
    np.savez_compressed(FOLDER / "tensor.npz", x=BY_TRIAL.transpose(2, 0, 1), side=KINDS)
    in_matlab(FOLDER / "tensor", {"x": BY_TRIAL.transpose(1, 2, 0)})
    rasters = structs(raster=list(BY_TRIAL), condition=KINDS)
    scipy.io.savemat(FOLDER / "rasters.mat", {"R": rasters}, do_compression=True)
    grid = structs(trialId=[1.0, 2.0, 3.0, 4.0], spikes=list(BY_TRIAL)).reshape(2, 2)
    scipy.io.savemat(FOLDER / "grid.mat", {"trial": grid}, do_compression=True)
    spike = {
        "label": cells(list("abcde")),
        "time": cells([IN_TRIAL_S[IDS == it] for it in range(5)]),
        "trial": cells([TRIALS[IDS == it] + 1.0 for it in range(5)]),
        "timestamp": cells([np.uint64(it * 40_000) for it in TRAINS]),
        "trialtime": np.tile([0.0, 10.0], (4, 1)),
    }
    scipy.io.savemat(FOLDER / "fieldtrip.mat", {"data": spike})
    samples = {
        "spikes/times": cells([IN_TRIAL_S[TRIALS == it] for it in range(4)]),
        "spikes/units": cells([np.uint16(IDS[TRIALS == it]) for it in range(4)]),
    }
    in_hdf5("digits.h5", {**samples, "labels": np.uint16([3, 8, 8, 3])})


def in_nwb(name: str, scale: float) -> None:
    units = {
        "id": range(5),
        "spike_times": np.concatenate(TRAINS) * scale,
        "spike_times_index": np.cumsum([len(it) for it in TRAINS]),
    }
    starts_s = np.arange(4) * 10.0
    rows = {
        "id": range(4),
        "start_time": starts_s,
        "stop_time": starts_s + 9,
        "side": np.bytes_(KINDS),
    }
    paths = {f"units/{key}": it for key, it in units.items()}
    in_hdf5(name, paths | {f"intervals/trials/{key}": it for key, it in rows.items()})


def programs() -> None:
    in_nwb("trials.nwb", 1)
    in_nwb("samples.nwb", 30_000)
    unsorted = np.c_[np.zeros(3), [50.0, 950.0, 7050.0]]
    clusters = {"cluster_class": np.r_[np.c_[IDS + 1, TIMES * 1000], unsorted]}
    scipy.io.savemat(FOLDER / "times_1.mat", clusters | {"spikes": np.ones((len(IDS) + 3, 4))})
    (FOLDER / "plane").mkdir()
    activity = np.float32(np.r_[COUNTS * np.arange(1.5, 6)[:, None], COUNTS[:1] * 2.5])
    activity[:, ::7] += 0.01
    np.save(FOLDER / "plane/spks", activity)
    np.save(FOLDER / "plane/iscell", np.c_[[1, 1, 1, 1, 1, 0], np.full(6, 0.5)])
    for revision, shift in [("", 1), ("#2023-01-05#", 2), ("#2024-03-01#", 0)]:
        (FOLDER / "alf" / revision).mkdir()
        np.save(FOLDER / "alf" / revision / "spikes.times.npy", TIMES)
        np.save(FOLDER / "alf" / revision / "spikes.clusters.npy", (IDS + shift) % 5)
    block = neo.Block()
    block.segments.append(neo.Segment())
    block.segments[0].spiketrains.extend([neo.SpikeTrain(it, 40, "s") for it in TRAINS])
    with neo.io.NixIO(str(FOLDER / "unnamed.nix"), "ow") as file:
        file.write_block(block)


def sheets() -> None:
    by_unit = TABLE.sort_values(["neuron", "time_s"]).assign(spike=range(len(TABLE)))
    by_unit.set_index(["neuron", "spike"]).to_excel(FOLDER / "merged.xlsx")
    by_unit.set_index(["neuron", "spike"]).to_excel(FOLDER / "merged.ods")
    durations = TABLE.assign(time=pd.to_timedelta(TIMES, "s"))[["time", "neuron"]]
    durations.to_excel(FOLDER / "durations.xlsx", index=False)
    book = openpyxl.Workbook()
    book.active.append(["time", "neuron"])
    for time_s, neuron in zip(TIMES, IDS, strict=True):
        book.active.append([datetime.datetime(2031, 5, 1) + datetime.timedelta(0, time_s), neuron])
    book.save(FOLDER / "dates.xlsx")
    document, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="spikes")
    for time_s, neuron in zip(TIMES, IDS, strict=True):
        row = table.TableRow(parent=sheet)
        table.TableCell(parent=row, valuetype="time", timevalue=f"PT00H00M{time_s:04.1f}S")
        table.TableCell(parent=row, valuetype="float", value=int(neuron))
    document.spreadsheet.addElement(sheet)
    document.save(str(FOLDER / "times.ods"))


shutil.rmtree(FOLDER, ignore_errors=True)
FOLDER.mkdir()
for write in (arrays, trials, programs, sheets):
    write()
