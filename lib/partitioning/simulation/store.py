"""Finished runs on disk: those that ship with the package, and the user's cache."""

import hashlib
import io
import json
import math
import os
import warnings
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..response import SimulatedResponse, shape_of_counts
from ..support import checks
from ..support.files import read_text, write_atomically
from .plan import Plan

T = TypeVar("T")
FORMAT_VERSION = 1
SHIPPED = Path(__file__).parent / "stored"


class StoreWarning(UserWarning):
    """A stored run is damaged, or a new one cannot be saved."""


def cache_folder() -> Path:
    """Where new results go: PARTITIONING_CACHE, or else partitioning in the user's cache."""
    if chosen := os.environ.get("PARTITIONING_CACHE"):
        return Path(chosen).expanduser()
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "partitioning"


def _name(label: str, description: dict[str, Any]) -> str:
    text = json.dumps([FORMAT_VERSION, description], sort_keys=True)
    return f"{label}-{hashlib.sha256(text.encode()).hexdigest()[:16]}"


def file_name(run: Plan) -> str:
    """The name under which `run` is stored: its label, and a hash of its description."""
    return f"{_name(run.label, run.describe())}.npz"


def _entry(archive: zipfile.ZipFile, name: str, most: int) -> NDArray[Any]:
    """One array. Its size is checked first, since a small archive can unpack to gigabytes."""
    with archive.open(f"{name}.npy") as file:
        np.lib.format.read_magic(file)
        shape, _, dtype = np.lib.format.read_array_header_1_0(file)
        if math.prod(shape) > most or dtype.kind not in "iu":
            raise ValueError(f"{name} must be at most {most:,} whole numbers; got {dtype}{shape}")
        file.seek(0)
        return np.lib.format.read_array(file)


def read(path: Path, expected: dict[str, Any] | None = None) -> SimulatedResponse:
    """The run stored at `path`, which must have the description `expected`, if that is given.

    The zip format's checksums reveal damage.
    """
    with zipfile.ZipFile(path) as archive:
        if (version := _entry(archive, "format_version", 1)) != FORMAT_VERSION:
            raise ValueError(f"format version {version} is not {FORMAT_VERSION}")
        description = json.loads(_entry(archive, "description", 10**7).tobytes())
        if expected not in (None, description):
            raise ValueError("it holds another run")
        size = math.prod(checks.integer("each size", n) for n in shape_of_counts(description))
        checks.within_memory(f"The run in {path}", 24.0 * size, "It cannot be one of ours.")
        return SimulatedResponse(counts=_entry(archive, "counts", size), description=description)


def _find(name: str, cache: Path, open_: Callable[[Path], T]) -> T | None:
    folders = [cache] if os.environ.get("PARTITIONING_FRESH") else [SHIPPED, cache]
    for path in (folder / name for folder in dict.fromkeys(folders)):
        if not os.path.isfile(path):
            continue
        try:
            return open_(path)
        except Exception as error:  # Damage surfaces from zipfile, zlib, numpy or json alike.
            fault = f"{type(error).__name__}: {error}"
        message = f"{path} is damaged ({fault}), so this run is simulated again"
        warnings.warn(message, StoreWarning, stacklevel=5)
    return None


def find(run: Plan, cache: Path) -> SimulatedResponse | None:
    """The result of exactly this `run`, if it is shipped or in the folder `cache`."""
    return _find(file_name(run), cache, lambda path: read(path, run.describe()))


def _keep(path: Path, content: bytes | str) -> bool:
    try:
        write_atomically(path, content)
        return True
    except OSError as error:  # The result itself is still good.
        advice = "set PARTITIONING_CACHE to a folder"
        message = f"cannot save a run in {path.parent} ({error}); {advice}"
        warnings.warn(message, StoreWarning, stacklevel=4)
        return False


def save(run: Plan, response: SimulatedResponse, cache: Path) -> None:
    """Keep the `response` of `run` in the folder `cache`, or warn if that cannot be done."""
    buffer = io.BytesIO()
    np.savez_compressed(
        buffer,
        format_version=np.int64(FORMAT_VERSION),
        description=np.frombuffer(json.dumps(response.description).encode(), dtype=np.uint8),
        counts=response.counts.astype(np.min_scalar_type(response.counts.max())),
    )
    _keep(cache / file_name(run), buffer.getvalue())


def _record(description: dict[str, Any], result: list[Any]) -> str:
    content = {"format_version": FORMAT_VERSION, "description": description, "result": result}
    checksum = zlib.crc32(json.dumps(content).encode())
    return json.dumps(content | {"checksum": checksum}) + "\n"


class Entry(NamedTuple):
    """The place on disk of the few numbers that a simulation comes to.

    Attributes
    ----------
    label : str
        The start of the file's name.
    description : dict
        Plain data that decide the result.
    folder : Path
        Where a new result goes.
    """

    label: str
    description: dict[str, Any]
    folder: Path

    @property
    def path(self) -> Path:
        """The file for a new result."""
        return self.folder / f"{_name(self.label, self.description)}.json"

    def _open(self, path: Path) -> list[Any]:
        text = read_text(path, most_bytes=10**8)
        record = json.loads(text)
        description, result = record["description"], list(record["result"])
        is_ours = _name("", description) == _name("", self.description)
        if not is_ours or text != _record(description, result):
            raise ValueError("its description or checksum does not match")
        return result

    def find(self) -> list[Any] | None:
        """The result, if it is on disk."""
        return _find(self.path.name, self.folder, self._open)

    def save(self, result: list[Any]) -> bool:
        """Keep `result`, or warn if that cannot be done. Returns whether it was kept."""
        return _keep(self.path, _record(self.description, result))


def remembered(
    label: str, description: dict[str, Any], simulate: Callable[[], list[Any]]
) -> list[Any]:
    """The `Entry` with this `label` and `description`: from disk, or from `simulate` and saved."""
    entry = Entry(label, description, cache_folder())
    if (result := entry.find()) is None:
        entry.save(result := simulate())
    return result
