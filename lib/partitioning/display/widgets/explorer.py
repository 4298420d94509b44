"""A partitioned membrane beside the mixed one, under sliders."""

import html
import math
from collections.abc import Iterator, Set
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from ...exact.model import Model
from ...hopping.model import Hopping
from ...support import checks
from ...support.files import PathLike, toml_beside
from ...support.numerals import rounded
from ..figures.saving import save_figure
from . import stills
from .bits import REACH, ladder
from .canvas import LiveScene
from .comparison import comparison, leak_of, mixed_of
from .controls import Slider, decades, menu
from .leaky import ALPHAS, REPLICAS, SEED, LeakyScan
from .names import NAMES
from .presets import NOTES, OPENING, PAPER, PRESETS
from .scan import Scan
from .scenes import Part
from .two_signals import partner_of

LARGEST = 100  # molecules of each kind; beyond, a slider would feel slow
USUAL_DRAWS = 10_000  # for the script of a leaky view that has no estimate yet
GEOMETRIES = {"any compartment": "anywhere", "a neighbour": "grid"}
TEXTS = toml_beside(__file__)
HINT, GAVE_WAY, SCRIPT = TEXTS["hint"], TEXTS["gave_way"], TEXTS["script"]


def _models(
    *, phi: float, exchange: bool, residence_time: float, geometry: str, **fields: Any
) -> tuple[Model, Hopping | None]:
    """The system with sealed barriers, and with leaky ones if they leak."""
    del fields["alpha"], fields["other_alpha"]
    # Twelve digits, so that the printed model is exactly the one that is shown.
    fields |= {name: rounded(fields[name], 12) for name in ("beta", "gamma")}
    sealed = Model(phi=phi or None, exchange=exchange, **fields)
    if residence_time == math.inf:
        return sealed, None
    return sealed, Hopping(residence_time=residence_time, geometry=geometry, **fields)


def _values(model: Model | Hopping) -> dict[str, Any]:
    """The controls' values for `model`, or a ValueError if they cannot describe it."""
    checks.require(isinstance(model, Model | Hopping), "model", "a Model or a Hopping", model)
    if getattr(model, "coupling", None):
        raise ValueError("model must have linear or Michaelis-Menten coupling for the explorer")
    values = {name: getattr(model, name, usual) for name, usual in OPENING.items()}
    same = getattr(model, "effector_residence_time", None) in (None, values["residence_time"])
    if not same or values["geometry"] not in GEOMETRIES.values():
        raise ValueError('model must have one residence time, and geometry "grid" or "anywhere"')
    return values | {"phi": values["phi"] or 0.0}


def _script(model: Model | Hopping, values: dict[str, Any], draws: int = USUAL_DRAWS) -> str:
    numbers = SCRIPT["exact" if isinstance(model, Model) else "simulated"]
    numbers = numbers.format(**values, model=model, draws=draws, seed=SEED, replicas=REPLICAS)
    return SCRIPT["whole"].format(**values, kind=type(model).__name__, numbers=numbers)


def _controls(phi: float) -> dict[str, Any]:
    phis = sorted({0.1, 0.5, 2.0, phi or 0.5})
    times = [*decades(-3, 2, (1, 1.5, 2, 3, 5, 7)), math.inf]
    sizes = sorted({*ladder(LARGEST, 1.08), 49})  # Fig. 6 has 49 of each.
    label, tooltip = NAMES["exchange"]
    return {
        "alpha": Slider("alpha", 1, ALPHAS, (1e-3, 1e3)),
        "other_alpha": Slider("other_alpha", 1, ALPHAS, (1e-3, 1e3)),
        "partitions": Slider("partitions", 1, [1], (1, REACH * LARGEST)),
        "beta": Slider("beta", 1, decades(-1, 3), (1e-2, 1e4)),
        "gamma": Slider("gamma", 1, decades(-2, 2), (1e-4, 1e4)),
        "residence_time": Slider("residence_time", math.inf, times, (1e-4, math.inf)),
        "M": Slider("M", 1, sizes),
        "N": Slider("N", 1, sizes),
        "geometry": menu("geometry", "anywhere", GEOMETRIES),
        "phi": menu("phi", 0.0, [("linear", 0.0), *((f"saturating, φ = {x:g}", x) for x in phis)]),
        "exchange": widgets.Checkbox(description=label, tooltip=tooltip, indent=False),
    }


class Explorer(LiveScene):
    """A partitioned membrane beside the mixed one, and how well each tells two signals apart.

    Parameters
    ----------
    model : Model or Hopping, optional
        Where the controls start. The default is Fig. 5's: 12 of each molecule in 5 compartments.
    alpha : float, default 0.1
        The signal: a receptor's rate of turning on, over its rate of turning off.
    other_alpha : float, optional
        The signal to tell from it. The default is ten times `alpha`, or a tenth if that is over 1.
    folder : path, default "saved"
        Where the Save button writes.

    Examples
    --------
    >>> explorer = Explorer(model=Model(M=2, N=2))  # as a cell's last line, this shows it
    >>> explorer.set(partitions=2, alpha=0.2)
    >>> explorer.model
    Model(M=2, N=2, beta=20, gamma=1, partitions=2, exchange=False)
    """

    def __init__(
        self,
        *,
        model: Model | Hopping | None = None,
        alpha: float = PAPER["alpha"],
        other_alpha: float | None = None,
        folder: PathLike = "saved",
    ) -> None:
        self.start = (OPENING if model is None else _values(model)) | {"alpha": alpha}
        self.folder = Path(folder).expanduser()
        self.controls = _controls(self.start["phi"])
        partner = partner_of(self._checked(self.start)["alpha"])
        self.start["other_alpha"] = partner if other_alpha is None else other_alpha
        for name, value in self._checked(self.start).items():
            self.controls[name].value = value
        self.scan, self._leaky = Scan(self.drop_if_stale), LeakyScan()
        self._gave_way = ""  # to the leak, in words
        self._saver = ThreadPoolExecutor(1)  # One at a time, so that the note names the last file.
        self.code = widgets.HTML(layout={"display": "none"}).add_class("partitioning-code")
        *rows, exchange = self.controls.values()
        super().__init__(self.controls, [*rows, *self._toolbar(exchange)])
        self.children += (self.code,)
        self.picture.reveal = True

    def _toolbar(self, exchange: Any) -> list[Any]:
        self.presets = menu("preset", "", [("choose…", ""), *zip(PRESETS, PRESETS, strict=True)])
        self.presets.style.description_width = "50px"  # leaves room for the long names
        self.presets.observe(self._choose_preset, "value")
        reset = widgets.Button(description="Reset", tooltip="Go back to the first view")
        save = widgets.Button(description="Save", tooltip="Write the figure, numbers and script")
        python = widgets.ToggleButton(description="Python", tooltip="The code for this view")
        reset.on_click(lambda _: self.set(**self.start))
        save.on_click(self._save_in_background)
        shown = (self.code.layout, "display")
        widgets.dlink((python, "value"), shown, lambda on: None if on else "none")
        row = [exchange.add_class("partitioning-control"), reset, save, python]
        return [self.presets, widgets.HBox(row).add_class("partitioning-buttons")]

    def _choose_preset(self, change: Any) -> None:
        if change.new and PRESETS[change.new] != self.values:
            self.set(**PRESETS[change.new])

    def _checked(self, values: dict[str, Any]) -> dict[str, Any]:
        for name, value in values.items():
            checks.one_of("each name (in the explorer)", name, self.controls)
            control = self.controls[name]
            label = f"{name} (in the explorer)"
            if isinstance(control, Slider):
                control.checked(value, label)
            else:
                options = dict(getattr(control, "options", {"off": False, "on": True}))
                checks.one_of(label, value, options.values())
        return values

    def set(self, **values: Any) -> None:
        """Move controls. If one value is refused, with a ValueError, none moves.

        Parameters
        ----------
        **values
            Any of alpha, other_alpha, M, N, partitions, beta, gamma, phi (0 for linear kinetics),
            exchange, residence_time (inf for sealed barriers) and geometry.
        """
        self._apply(self._checked(values))

    def consequences(self, values: dict[str, Any], chosen: Set[str]) -> dict[str, Any]:
        """Where two controls disagree, the one that moved last wins."""
        if chosen == {"exchange"}:
            self.note.value = TEXTS["exchange_on" if values["exchange"] else "exchange_off"]
        if values["residence_time"] == math.inf or GAVE_WAY.keys() & chosen:
            self._gave_way = ""
        if values["residence_time"] == math.inf:
            return {}
        if changes := {name: PAPER[name] for name in GAVE_WAY if values[name] != PAPER[name]}:
            if not chosen.isdisjoint(changes):
                if "residence_time" in chosen:
                    raise ValueError("a finite residence_time needs exchange=True and phi=0")
                self.note.value = "Leaky barriers need exchange and linear kinetics."
                return {"residence_time": math.inf}
            self._gave_way = (
                f"To let the barriers leak, {' and '.join(GAVE_WAY[name] for name in changes)}. "
                "That alone changes the bits: set τ to ∞ to see by how much. "
            )
        square = round(math.sqrt(values["partitions"])) ** 2
        if values["geometry"] == "grid" and values["partitions"] != square:
            self.note.value = "Hops to a neighbour need a square grid: π = 4, 9, 16, …"
            if {"partitions", "geometry"} <= chosen:
                raise ValueError('with geometry="grid", partitions must be 1, 4, 9, 16, ...')
            if "partitions" in chosen:
                return changes | {"geometry": "anywhere"}
            changes["partitions"] = square
        return changes

    def fit_controls(self) -> None:
        """Fit the notches of π to the molecules, and name a preset only while it holds."""
        values = self.values
        self.presets.value = next((name for name in PRESETS if PRESETS[name] == values), "")
        if not self.note.value:
            self.note.value = NOTES.get(self.presets.value, HINT if values == self.start else "")
        self.note.value = self._gave_way + self.note.value
        M, leaks = values["M"], values["residence_time"] < math.inf
        counts = ladder(M, 1.08) + [count for count in ladder(REACH * M, 1.25) if count > M]
        if leaks and values["geometry"] == "grid":
            counts = [side**2 for side in range(1, math.isqrt(REACH * M) + 1)]
        self.controls["partitions"].set_notches(counts)
        self.controls["geometry"].disabled = not leaks

    @property
    def model(self) -> Model | Hopping:
        """A `Hopping` if the barriers leak, and otherwise a `Model`."""
        sealed, leaky = _models(**self.values)
        return leaky or sealed

    @property
    def script(self) -> str:
        """Python that reproduces the view."""
        if isinstance(self.model, Model):
            return _script(self.model, self.values)
        self.wait()  # The script depends on the draws so far.
        return str(self.picture.scene.get("script", _script(self.model, self.values)))

    def save(self, folder: PathLike | None = None) -> Path:
        """Write the figure, its numbers and its script under a new name.

        Parameters
        ----------
        folder : path, optional
            By default, that of the Save button.

        Returns
        -------
        Path
            Of the PNG.
        """
        self.wait()
        return _save(self.picture.scene, Path(folder or self.folder).expanduser())

    def _save_in_background(self, _: Any) -> None:
        def save(scene: Part) -> None:
            early = " The scan was unfinished." if scene["missing"] else ""
            try:
                path = _save(scene, self.folder)
                self.note.value = f"Saved {path}, with its PDF, numbers and script.{early}"
            except Exception as error:  # In a thread, a traceback would reach nobody.
                self.note.value = f"Could not save: {error}"

        self.note.value = "Saving…"
        self._saver.submit(save, self.picture.scene)

    def present(self, frame: Part | None) -> None:
        """Show the scene `frame`, and put its script behind the Python button."""
        super().present(frame)
        self.code.value = TEXTS["code"].format(script=html.escape(frame["script"] if frame else ""))

    def frames(self, **values: Any) -> Iterator[Part]:
        """Draw the two membranes, their histograms and their curves.

        Parameters
        ----------
        **values
            Every control's value, under the names that `set` takes.

        Yields
        ------
        dict
            A scene at once, and more as its bits fill in.
        """
        model, leaky = _models(**values)
        alpha, other = values["alpha"], values["other_alpha"]
        settings = f"{leaky or model!r}. The two signals are α = {alpha:g} and α′ = {other:g}."
        if leaky is None:
            for complete in self.scan.fill(model):
                scene = comparison(model, alpha, self.scan.bits(model, complete), other_alpha=other)
                yield scene | {"settings": settings, "script": _script(model, values)}
            return
        estimate = self._leaky.estimate(leaky, alpha, other)
        leak = leak_of(leaky.residence_time, leaky.geometry == "grid")
        for bits in self._leaky.fill(leaky, estimate, mixed_of(model)):
            others: Part = {"other_alpha": other, "other_curves": estimate.curves(other)}
            scene = comparison(model, alpha, bits, estimate.curves(alpha, other), leak, **others)
            scene["status"] += f" {estimate.provenance()}"
            draws = estimate.response.draws if estimate.steps else USUAL_DRAWS
            yield scene | {"settings": settings, "script": _script(leaky, values, draws)}


def _save(scene: Part, folder: Path) -> Path:
    if "script" not in scene:
        raise ValueError("there is no view to save, since this one cannot be computed")
    folder.mkdir(parents=True, exist_ok=True)
    for name in (f"view{number}" for number in count(1)):
        if not any(folder.glob(f"{name}.*")) and not any(folder.glob(f"data/{name}_*")):
            # Mode "x" claims the name, even against another explorer that saves at this moment.
            with suppress(FileExistsError), (folder / f"{name}.py").open("xb") as file:
                file.write(f"{scene['script']}\n{SCRIPT['save_again']}\n".encode())
                break
    save_figure(stills.figure_of(scene), name, folder)
    return folder / f"{name}.png"
