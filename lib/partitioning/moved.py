"""Import paths of earlier releases. Programs and pickles that use them keep working."""

import pkgutil
import sys
from importlib import abc, import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

from .response import Response
from .support.files import PathLike

_SUPPORT = "checks compiled csv_format density files numerals output rounding tables"
_FIGURES = "figure_data gains panels rendering saving schematics settings style"
_KINDS = "islands membrane mesh pairs"
_SAMPLING = "moments signals summary"
_WIDGETS = "explorer names scan web"
_INTERACTIVE = "bits canvas comparison leaky presets scenes sources stills worker"

# Each old module, and the module that it is now or the places that hold its names.
# "old=module:new" renames one.
MOVED: dict[str, str | list[str]] = {
    **{name: f"support.{name}" for name in _SUPPORT.split()},
    **{f"display.{name}": f"display.figures.{name}" for name in _FIGURES.split()},
    **{f"display.{name}": f"display.widgets.{name}" for name in _WIDGETS.split()},
    **{f"display.interactive.{name}": f"display.widgets.{name}" for name in _INTERACTIVE.split()},
    "display.controls": ["display.released.controls", "display.widgets.controls"],
    "display.interactive": "display.widgets",
    "display.interactive.cell": "display.widgets.notebook_cell",
    "display.live": "display.released.live",
    "hopping.membranes": "laboratory.membranes",
    **{f"hopping.membranes.{name}": f"laboratory.membranes.{name}" for name in _KINDS.split()},
    "hopping.membranes.band": "laboratory.sampling.dose_range",
    "hopping.membranes.measurement": "laboratory.sampling.measurement",
    **{f"simulation.{name}": f"laboratory.sampling.{name}" for name in _SAMPLING.split()},
    "lattice.estimates": ["response", "simulation.sweep"],
    "lattice.store": "simulation.store",
    "lattice.sweep": ["simulation.sweep", "simulation.workers", "lattice.run"],
    "refinement": "simulation.refinement",
    "response_csv": [
        "read=response:Response.from_csv",
        "write=moved:write_csv",
        "support.csv_format",
    ],
}


def write_csv(response: Response, path: PathLike) -> None:
    """Save `response` at `path`, as `Response.to_csv` does."""
    response.to_csv(path)


class _Forwarder(abc.MetaPathFinder, abc.Loader):
    def find_spec(self, name: str, *_: object, **__: object) -> ModuleSpec | None:
        package, _dot, old = name.partition(".")
        known = package == __package__ and old in MOVED
        return ModuleSpec(name, self) if known else None

    def exec_module(self, module: ModuleType) -> None:
        old = module.__name__.partition(".")[2]
        if isinstance(places := MOVED[old], str):
            sys.modules[module.__name__] = import_module(f"{__package__}.{places}")
            # What was an attribute of the old package is one of the new.
            for inner in (name for name in MOVED if name.startswith(f"{old}.")):
                import_module(f"{__package__}.{inner}")
            return
        for place in reversed(places):
            name, _, target = place.rpartition("=")
            found = pkgutil.resolve_name(f"{__package__}.{target}{'' if name else ':'}")
            public = {key: value for key, value in vars(found).items() if key[0] != "_"}
            vars(module).update({name: found} if name else public)


def install() -> None:
    """Make the old paths importable."""
    # First in line, or a file in a package that moved would be loaded again under its old name.
    sys.meta_path.insert(0, _Forwarder())
