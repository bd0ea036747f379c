"""Reads ten million spikes from each container, beside the same spikes as CSV.

    python benches/reading.py target/release/firstsight [FOLDER]

Needs numpy, scipy, h5py and hdf5storage. Files that are in FOLDER already are used again.
"""

import gzip
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path

SPIKES = 10_000_000
NEURONS = 2000
RATE_HZ = 30_000


def write_workbook(path: Path, rows: list[list[float]]) -> None:
    package = "http://schemas.openxmlformats.org/package/2006/relationships"
    office = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    relation = f'<Relationship Id="a" Type="{office}/%s" Target="%s"/>'
    link = f'<Relationships xmlns="{package}">{relation}</Relationships>'
    sheets = '<sheets><sheet name="a" sheetId="1" r:id="a"/></sheets>'
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("_rels/.rels", link % ("officeDocument", "xl/workbook.xml"))
        archive.writestr("xl/_rels/workbook.xml.rels", link % ("worksheet", "worksheets/a.xml"))
        archive.writestr(
            "xl/workbook.xml",
            f'<workbook xmlns:r="{office}">{sheets}</workbook>',
        )
        lines = (
            "<row>" + "".join(f"<c><v>{time_s:.6f}</v></c>" for time_s in row) + "</row>"
            for row in rows
        )
        archive.writestr(
            "xl/worksheets/a.xml", f"<worksheet><sheetData>{''.join(lines)}</sheetData></worksheet>"
        )


def write_files(folder: Path) -> None:
    # Imported here, as a child process starts out with its parent's peak memory.
    import h5py
    import hdf5storage
    import numpy as np
    import scipy.io
    import scipy.sparse

    random = np.random.default_rng(1)
    times, ids = np.sort(random.random(SPIKES) * 3600), random.integers(0, NEURONS, SPIKES)
    grouped, ends = times[np.argsort(ids, kind="stable")], np.cumsum(np.bincount(ids))
    trains = np.array(np.split(grouped, ends[:-1]), object)
    with open(folder / "0 table.csv", "w") as text:
        text.write("time_s,neuron\n")
        text.writelines(
            f"{time_s:.6f},{n}\n" for time_s, n in zip(times.tolist(), ids.tolist(), strict=True)
        )
    with (
        open(folder / "0 table.csv", "rb") as plain,
        gzip.open(folder / "table.csv.gz", "wb", 1) as packed,
    ):
        shutil.copyfileobj(plain, packed)
    np.save(folder / "pairs.npy", np.c_[ids, times])
    np.savez_compressed(folder / "arrays.npz", times_s=times, neuron=ids)
    np.savez(folder / "trials.npz", times_s=times % 3, neuron=ids, trial=times // 3)
    scipy.io.savemat(folder / "cells_v7.mat", {"spikes": trains}, do_compression=True)
    counts = scipy.sparse.csc_matrix((np.ones(SPIKES), (ids, (times * 1000).astype(int))))
    scipy.io.savemat(
        folder / "sparse_v7.mat", {"counts": counts, "fs": 1000.0}, do_compression=True
    )
    hdf5storage.savemat(
        str(folder / "cells_v73.mat"), {"spikes": trains}, store_python_metadata=False
    )
    with h5py.File(folder / "units_lzf.nwb", "w") as file:
        file.create_dataset("units/spike_times", data=grouped, compression="lzf", shuffle=True)
        file["units"].update(id=np.arange(NEURONS), spike_times_index=ends)
    with h5py.File(folder / "sonata.h5", "w") as file:
        for name, values in {"timestamps": times * 1000, "node_ids": ids}.items():
            file.create_dataset(f"spikes/v1/{name}", data=values, compression="gzip")
    (folder / "phy").mkdir()
    np.save(folder / "phy/spike_times.npy", (times * RATE_HZ).astype(np.uint64))
    np.save(folder / "phy/spike_clusters.npy", ids.astype(np.int32))
    (folder / "phy/params.py").write_text(f"sample_rate = {RATE_HZ}")
    write_workbook(folder / "rows.xlsx", [train.tolist() for train in trains])


def measure(binary: str, path: Path) -> tuple[float, float]:
    began = time.perf_counter()
    child = subprocess.Popen(
        [binary, "inspect", path, "--json"], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    )
    report = child.stdout.read() if child.stdout else b""
    peak_mb = os.wait4(child.pid, 0)[2].ru_maxrss * 1024 / 1e6
    assert json.loads(report)["spikes"] == SPIKES, path
    return time.perf_counter() - began, peak_mb


def compare(binary: str, folder: Path) -> None:
    if not any(folder.iterdir()):
        subprocess.run([sys.executable, __file__, "--write", folder], check=True)
    table_s = None
    for path in sorted(folder.iterdir()):
        wall_s, peak_mb = sorted(measure(binary, path) for _ in range(3))[1]
        table_s = table_s or wall_s
        print(
            f"{path.name:16}{wall_s:6.2f} s{wall_s / table_s:6.2f} of CSV{peak_mb:6.0f} MB",
            flush=True,
        )


if sys.argv[1] == "--write":
    write_files(Path(sys.argv[2]))
else:
    with tempfile.TemporaryDirectory() as scratch:
        compare(sys.argv[1], Path(sys.argv[2] if len(sys.argv) > 2 else scratch))
