"""Where notebooks are and where results go."""

import os
from pathlib import Path

from ..files import PathLike

CHECKOUT = Path(__file__).resolve().parents[3]


def shipped_notebooks() -> Path:
    """A wheel carries the notebooks inside the package; a checkout has them at its top."""
    inside = Path(__file__).parent / "notebooks"
    return inside if inside.is_dir() else CHECKOUT / "notebooks"


def output_folder(output: PathLike = "") -> Path:
    """`output` if given, else PARTITIONING_OUTPUT, else `figures` beside the notebooks."""
    if chosen := os.fspath(output) or os.environ.get("PARTITIONING_OUTPUT"):
        return Path(chosen).expanduser()
    here = Path.cwd()
    return (here.parent if here.name == "notebooks" else here) / "figures"
