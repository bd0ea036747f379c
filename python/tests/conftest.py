import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pytest
from planted import Planted, plant

os.environ["MPLBACKEND"] = "Agg"


@pytest.fixture(scope="session")
def planted() -> Planted:
    return plant(1)


@pytest.fixture
def spike_file(planted: Planted, tmp_path: Path) -> Path:
    path = tmp_path / "-a b; $(c).csv"
    rows = np.column_stack([planted.times_s, planted.neurons])
    np.savetxt(path, rows, "%.4f,%d", header="time_s,neuron", comments="")
    return path


@pytest.fixture(autouse=True)
def temporary(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> Iterator[Path]:
    """No test may leave a file of the package's behind."""
    folder = tmp_path / "temporary"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "home"))
    yield folder
    assert not list(folder.glob("firstsight-*"))
