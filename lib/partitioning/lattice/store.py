"""Finished runs on disk: those that ship with the package, and the user's cache."""

import hashlib
import io
import json
import os
import warnings
from pathlib import Path

import numpy as np

from ..files import write_atomically
from .estimates import SimulatedResponse
from .run import Run

FORMAT_VERSION = 1
SHIPPED = Path(__file__).parent / "stored"


class StoreWarning(UserWarning):
    """A stored run is damaged, or a new one cannot be saved."""


def cache_folder() -> Path:
    if chosen := os.environ.get("PARTITIONING_CACHE"):
        return Path(chosen)
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "partitioning"


def file_name(run: Run) -> str:
    text = json.dumps([FORMAT_VERSION, run.describe()], sort_keys=True)
    digest = hashlib.sha256(text.encode()).hexdigest()[:16]
    return f"M{run.lattice.M}-pi{run.lattice.partitions}-{digest}.npz"


def read(path: Path) -> SimulatedResponse:
    """Open one file. The zip format's checksums reveal damage."""
    with np.load(io.BytesIO(path.read_bytes())) as archive:
        if archive["format_version"] != FORMAT_VERSION:
            raise ValueError(f"format version {archive['format_version']} is not {FORMAT_VERSION}")
        description = json.loads(archive["description"].tobytes())
        return SimulatedResponse(counts=archive["counts"], description=description)


def find(run: Run, cache: Path) -> SimulatedResponse | None:
    """The result of exactly this run, if it is on disk."""
    folders = [cache] if os.environ.get("PARTITIONING_FRESH") else [SHIPPED, cache]
    for path in (folder / file_name(run) for folder in dict.fromkeys(folders)):
        if not os.path.isfile(path):
            continue
        try:
            response = read(path)
            if response.description == run.describe():
                return response
            fault = "it holds another run"
        except Exception as error:  # Damage surfaces from zipfile, zlib, numpy or json alike.
            fault = f"{type(error).__name__}: {error}"
        message = f"{path} is damaged ({fault}), so this run is simulated again"
        warnings.warn(message, StoreWarning, stacklevel=4)
    return None


def save(run: Run, response: SimulatedResponse, cache: Path) -> None:
    buffer = io.BytesIO()
    np.savez_compressed(
        buffer,
        format_version=np.int64(FORMAT_VERSION),
        description=np.frombuffer(json.dumps(response.description).encode(), dtype=np.uint8),
        counts=response.counts.astype(np.min_scalar_type(response.counts.max())),
    )
    try:
        write_atomically(cache / file_name(run), buffer.getvalue())
    except OSError as error:  # The result itself is still good.
        message = f"cannot save a run in {cache} ({error}); set PARTITIONING_CACHE to a folder"
        warnings.warn(message, StoreWarning, stacklevel=3)
