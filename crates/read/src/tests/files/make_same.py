"""Writes one set of spikes in every container and layout, with the libraries that labs use.

Needs numpy, scipy, pandas, h5py, hdf5storage, openpyxl, odfpy, neo, nixio, pynapple and
spikeinterface. A name with `@N` in it is read with `--sample-rate N`.
"""

import datetime
import shutil
from pathlib import Path
from typing import Any

import h5py
import hdf5storage
import neo
import numpy as np
import pandas as pd
import pynapple
import scipy.io
import scipy.sparse
from spikeinterface.core import NpzSortingExtractor, NumpySorting

HERE = Path(__file__).parent
RATE_HZ = 10
BINS = 400
RANDOM = np.random.default_rng(1)
FRAMES = [
    np.sort(RANDOM.choice(np.arange(1, BINS), size, replace=False)) for size in (9, 14, 7, 11, 12)
]
TRAINS = [frames / RATE_HZ for frames in FRAMES]
TABLE = pd.DataFrame(
    sorted((time, neuron) for neuron, train in enumerate(TRAINS) for time in train),
    columns=["time_s", "neuron"],
)
TIMES, IDS = TABLE.time_s.to_numpy(), TABLE.neuron.to_numpy()
SAMPLES = np.round(TIMES * 30_000).astype(np.int64)


def cells(items: list[Any]) -> np.ndarray:
    array = np.empty(len(items), object)
    for place, item in enumerate(items):
        array[place] = item
    return array


def structs(**fields: list[Any]) -> np.ndarray:
    return np.rec.fromarrays([cells(values) for values in fields.values()], names=list(fields))


def in_matlab(stem: Path, variables: dict[str, Any]) -> None:
    scipy.io.savemat(f"{stem}.v5.mat", variables, do_compression=True)
    hdf5storage.savemat(
        f"{stem}.v73.mat", variables, store_python_metadata=False, truncate_existing=True
    )


def in_trees(stem: Path, variables: dict[str, Any]) -> None:
    np.savez_compressed(f"{stem}.npz", **variables)
    in_matlab(stem, variables)
    with h5py.File(f"{stem}.h5", "w", libver="latest") as file:
        for name, values in variables.items():
            file.create_dataset(name, data=values, compression="lzf", track_times=False)


def in_tables(stem: Path, frame: pd.DataFrame, **how: bool) -> None:
    frame.to_csv(f"{stem}.csv", **how)
    frame.to_excel(f"{stem}.xlsx", **how)


def matrices(folder: Path) -> None:
    padded = pd.DataFrame(TRAINS).to_numpy()
    counts = np.array([np.bincount(frames, minlength=BINS) for frames in FRAMES], float)
    for name, matrix in {
        "pairs": np.c_[IDS, TIMES],
        "two_rows": np.array([TIMES, IDS]),
        "rows": padded,
        "columns": padded.T,
        "zero_rows": np.nan_to_num(padded),
        "zero_columns": np.nan_to_num(padded.T),
        "counts_rows@10": counts,
        "counts_columns@10": counts.T,
    }.items():
        np.save(folder / name, matrix)
        in_trees(folder / name, {"data": matrix})
        in_tables(folder / name, pd.DataFrame(matrix), header=False, index=False)
        if name != "two_rows":
            pd.DataFrame(matrix).to_csv(folder / f"pandas_{name}.csv")
    scipy.io.savemat(folder / "sparse@10.mat", {"S": scipy.sparse.csc_matrix(counts)})
    scipy.io.savemat(folder / "logical@10.mat", {"S": scipy.sparse.csc_matrix(counts.T > 0)})
    with h5py.File(folder / "sparse@10.v73.mat", "w", userblock_size=512) as file:
        sparse, group = scipy.sparse.csc_matrix(counts), file.create_group("S")
        group.attrs.update(MATLAB_class=np.bytes_("double"), MATLAB_sparse=np.uint64(len(counts)))
        group.update(data=sparse.data, ir=np.uint64(sparse.indices), jc=np.uint64(sparse.indptr))
    with open(folder / "sparse@10.v73.mat", "r+b") as header:
        header.write(b"MATLAB 7.3 MAT-file")


def lists(folder: Path) -> None:
    in_tables(folder / "table", TABLE, index=False)
    TABLE.to_excel(folder / "table.ods", index=False)
    in_tables(folder / "lists", pd.DataFrame({"spike_times": [list(train) for train in TRAINS]}))
    in_trees(folder / "parallel", {"t": TIMES, "i": IDS, "position": np.sin(np.arange(99.0))})
    in_trees(folder / "named", {f"unit{n}": train for n, train in enumerate(TRAINS)})
    np.save(folder / "records", TABLE.to_records(index=False))
    with h5py.File(folder / "records.h5", "w") as file:
        file.create_dataset("events", data=TABLE.to_records(index=False), track_times=False)
    with h5py.File(folder / "ragged.h5", "w") as file:
        file.create_dataset("trains", data=cells(TRAINS), dtype=h5py.vlen_dtype(float))
    empty = np.zeros((0, 0))
    in_matlab(folder / "cells", {"spikes": cells([*TRAINS, empty])})
    in_matlab(
        folder / "nested",
        {"spikes": cells([cells([TRAINS[0], empty, TRAINS[1]]), empty, cells(TRAINS[2:])])},
    )
    in_matlab(folder / "structs", {"units": structs(name=list("abcde"), spike_times=TRAINS)})
    sampled = cells([train * 30_000 for train in TRAINS])
    in_matlab(
        folder / "explorer",
        {"spikes": {"times": cells(TRAINS), "ts": sampled, "UID": np.arange(1.0, 6)}},
    )


def folders(folder: Path) -> None:
    for name in ["texts", "arrays", "alf", "run/sorter_output", "neuroscope"]:
        (folder / name).mkdir(parents=True)
    for neuron, train in enumerate(TRAINS):
        np.savetxt(folder / f"texts/cell_{neuron}.txt", train, "%.1f")
        np.save(folder / f"arrays/cell_{neuron}", train)
    np.save(folder / "alf/spikes.times.npy", TIMES)
    np.save(folder / "alf/spikes.clusters.npy", IDS)
    np.save(folder / "run/sorter_output/spike_times", SAMPLES)
    np.save(folder / "run/sorter_output/spike_clusters", IDS)
    (folder / "run/sorter_output/params.py").write_text("sample_rate = 30000.0\n")
    for group, is_own in enumerate([IDS < 3, IDS >= 3], 1):
        np.savetxt(folder / f"neuroscope/a.res.{group}", SAMPLES[is_own], "%d")
        np.savetxt(folder / f"neuroscope/a.clu.{group}", [3, *(IDS[is_own] % 3 + 2)], "%d")
    rates = "<video><samplingRate>25</samplingRate></video>"
    rates += "<acquisitionSystem><samplingRate>30000</samplingRate>"
    (folder / "neuroscope/a.xml").write_text(
        f"<parameters>{rates}</acquisitionSystem></parameters>"
    )


def neo_block(segments: list[list[np.ndarray]]) -> neo.Block:
    block = neo.Block(session_start_time=datetime.datetime(2020, 1, 1, tzinfo=datetime.UTC))
    for number, trains in enumerate(segments):
        block.segments.append(neo.Segment(name=f"segment{number}"))
        for index, train in enumerate(trains):
            notes = {"source_population": "exc", "source_index": index}
            block.segments[-1].spiketrains.append(
                neo.SpikeTrain(train * 1000, 40_000, "ms", **notes)
            )
    return block


def programs(folder: Path) -> None:
    pynapple.TsGroup({n: pynapple.Ts(train) for n, train in enumerate(TRAINS)}).save(
        str(folder / "group.npz")
    )
    sorting = NumpySorting.from_samples_and_labels([SAMPLES], [IDS], 30_000)
    NpzSortingExtractor.write_sorting(sorting, folder / "sorting.npz")
    sorting.save(folder=folder / "sorting")
    for extra in set((folder / "sorting").glob("*.json")) - {
        folder / "sorting/numpysorting_info.json"
    }:
        extra.unlink()
    neo.io.NeoMatlabIO(folder / "neo.mat").write_block(neo_block([TRAINS]))
    with neo.io.NixIO(str(folder / "neo.nix"), "ow") as file:
        file.write_block(neo_block([TRAINS]))
    for name, path, trains in [
        ("linked.nwb", "units", TRAINS[:2]),
        ("../probe.nwb", "sorted", TRAINS[2:]),
    ]:
        with h5py.File(folder / name, "w", libver="latest") as file:
            ends = np.cumsum([len(train) for train in trains])
            file.create_group(path).update(
                id=range(len(trains)), spike_times=np.concatenate(trains), spike_times_index=ends
            )
            if path == "units":
                file["analysis/again"] = h5py.SoftLink("/units")
                file["processing/ecephys/probe"] = h5py.ExternalLink("../probe.nwb", "/sorted")


def trials(folder: Path) -> None:
    table = TABLE.assign(trial=(TIMES // 10).astype(int), time_s=np.round(TIMES % 10, 1))
    by_trial = [
        [rows.time_s[rows.neuron == n].to_numpy() for n in range(5)]
        for _, rows in table.groupby("trial")
    ]
    in_tables(folder / "table", table, index=False)
    in_trees(folder / "parallel", {name: table[name].to_numpy() for name in table})
    rows = table.groupby(["neuron", "trial"]).time_s.apply(list).rename("spike_times")
    rows.to_csv(folder / "lists.csv")
    in_matlab(folder / "cells", {"trials": cells([cells(trains) for trains in by_trial])})
    counts = [
        np.array([np.bincount(np.int64(np.round(t * 10)), minlength=100) for t in trains], float)
        for trains in by_trial
    ]
    in_matlab(folder / "counts@10", {"dat": structs(trialId=[1.0, 2.0, 3.0, 4.0], spikes=counts)})
    neo.io.NeoMatlabIO(folder / "neo.mat").write_block(neo_block(by_trial))
    scipy.io.savemat(HERE / "grid.mat", {"spikes": cells([cells(trains) for trains in by_trial])})


def others() -> None:
    scipy.io.savemat(
        HERE / "two.mat",
        {"ca1": cells(TRAINS[:2]), "pfc": cells(TRAINS[2:]), "lick_times": cells(TRAINS)},
    )
    np.save(HERE / "pickled.npy", cells(TRAINS))
    with h5py.File(HERE / "gaps.nwb", "w", libver="latest") as file:
        file.create_group("units").update(
            id=[1, 2],
            quality=["good", "noise"],
            spike_times=[1.5, 10.25, 10.75, np.nan, 2.0],
            spike_times_index=[4, 5],
            obs_intervals=[[1.0, 2.0], [10.0, 12.0]] * 2,
            obs_intervals_index=[2, 4],
        )
        file.create_group("intervals/invalid_times").update(start_time=[10.5], stop_time=[11.0])
    with h5py.File(HERE / "blosc.nwb", "w", libver="latest") as file:
        file.create_group("units").update(id=[1], spike_times_index=[1])
        times = file.create_dataset(
            "units/spike_times", (1,), "f8", compression=32001, allow_unknown_filter=True
        )
        times.id.write_direct_chunk((0,), bytes(8))


if __name__ == "__main__":
    for directory, writers in [
        ("same", [matrices, lists, folders, programs]),
        ("trials", [trials]),
    ]:
        shutil.rmtree(HERE / directory, ignore_errors=True)
        (HERE / directory).mkdir()
        for write in writers:
            write(HERE / directory)
    others()
