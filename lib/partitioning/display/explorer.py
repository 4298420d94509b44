"""The exact model under sliders."""

import html
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import count
from pathlib import Path
from typing import Any

import ipywidgets as widgets
import numpy as np
from matplotlib.ticker import MaxNLocator

from .. import checks
from ..checks import Floats
from ..exact.model import Model
from ..files import PathLike, write_atomically
from . import style
from .controls import choice, int_slider, log_slider
from .live import WORKING, LiveFigure, round_up
from .saving import save_figure
from .scan import Scan, look_of

LARGEST = 100
PAPER = {"alpha": 1.0, "beta": 20.0, "gamma": 1.0, "phi": 0.0}
PRESETS = {
    "Fig. 2: two molecules": PAPER | {"M": 2, "N": 2, "partitions": 2, "exchange": False},
    "Fig. 4: exchange": PAPER | {"M": 2, "N": 2, "partitions": 2, "exchange": True},
    "Fig. 5: the optimum": PAPER | {"M": 12, "N": 12, "partitions": 5, "exchange": True},
    "Fig. 6: closed barriers": PAPER | {"M": 49, "N": 49, "partitions": 49, "exchange": False},
    "Fig. S1: Michaelis-Menten": PAPER
    | {"M": 12, "N": 12, "partitions": 6, "exchange": True, "phi": 0.5},
}
Q = np.linspace(0, 1, 49) ** 3  # dense where the response rises

SCRIPT = """\
from partitioning import Model
from partitioning.display import Explorer

model = {model!r}
p = model.distribution(alpha={alpha:.12g})
bits = model.response().information()
Explorer(model=model, alpha={alpha:.12g})"""
COPY = "navigator.clipboard.writeText(this.nextElementSibling.textContent)"


@lru_cache(maxsize=64)
def _curves(model: Model) -> Floats:
    return np.array([model.moments(q=q) for q in Q]).T / model.N


def _model(phi: float, alpha: float, **fields: Any) -> Model:
    # Twelve digits, so that the printed model is exactly the one that is shown.
    rates: dict[str, Any] = {name: float(f"{fields[name]:.12g}") for name in ("beta", "gamma")}
    return Model(phi=phi or None, **fields | rates)


class Explorer(LiveFigure):
    """The response, noise, p(n) and information of a model, beside the mixed system.

    Parameters
    ----------
    model, alpha : optional
        Where the controls start. The default is Fig. 5's system.
    folder : path
        Where the Save button writes.
    """

    def __init__(
        self, *, model: Model | None = None, alpha: float = 1, folder: PathLike = "saved"
    ) -> None:
        model = model or Model(M=12, N=12, partitions=5, exchange=True)
        if model.coupling is not None:
            raise ValueError("model must have linear or Michaelis-Menten coupling for the explorer")
        start = {name: getattr(model, name) for name in ("M", "N", "beta", "gamma", "partitions")}
        start |= {"alpha": alpha, "exchange": model.exchange, "phi": model.phi or 0.0}
        phis = sorted({0.1, 0.5, 2.0, model.phi or 0.5})
        couplings = [("linear", 0.0), *((f"Michaelis-Menten, φ = {x:g}", x) for x in phis)]
        controls = {
            "alpha": log_slider("α", 1, -3, 3),
            "beta": log_slider("β", 1, -2, 4),
            "gamma": log_slider("γ", 1, -4, 4),
            "partitions": int_slider("π", 1, 1, LARGEST),
            "M": int_slider("M", 1, 1, LARGEST),
            "N": int_slider("N", 1, 1, LARGEST),
            "phi": choice("coupling", 0.0, couplings),
            "exchange": widgets.Checkbox(description="exchange", layout={"width": "270px"}),
        }
        for name, value in start.items():
            control = controls[name]
            if hasattr(control, "min"):
                low, high = control.min, control.max
                if hasattr(control, "base"):
                    low, high = 10**low, 10**high
                checks.number(f"{name} (in the explorer)", value, low, high)
            control.value = value
        self.start, self.folder = start, Path(folder)
        self.scan = Scan(self.drop_if_stale)
        self.code = widgets.HTML().add_class("partitioning-code")
        figure, self.panels = style.new_figure(2, 2, width=4.0, height=2.6)
        super().__init__(figure, controls)
        self.children += (self._toolbar(), self.code)

    def _toolbar(self) -> Any:
        self.presets = choice("preset", None, list(PRESETS))
        self.presets.observe(self._choose_preset, "value")
        reset, save = widgets.Button(description="Reset"), widgets.Button(description="Save")
        self.note = widgets.Label()
        reset.on_click(lambda _: self.set(**self.start))
        save.on_click(self._save_and_tell)
        return widgets.HBox([self.presets, reset, save, self.note])

    def _choose_preset(self, change: Any) -> None:
        if change.new is not None:
            self.set(**PRESETS[change.new])
            self.presets.value = None  # so that the same preset can be chosen again

    def set(self, **values: Any) -> None:
        """Move controls, by the names of `Model`'s fields and `alpha`."""
        for name, value in values.items():
            self.controls[name].value = value

    @property
    def model(self) -> Model:
        return _model(**self.values)

    @property
    def script(self) -> str:
        """Python that reproduces the view."""
        return SCRIPT.format(model=self.model, alpha=self.values["alpha"])

    def save(self) -> Path:
        """Write the figure, its numbers and its script under a new name; return the PNG's path."""
        self.wait()
        names = (f"view{number}" for number in count(1))
        name = next(name for name in names if not (self.folder / f"{name}.png").exists())
        save_figure(self.figure, name, self.folder)
        write_atomically(self.folder / f"{name}.py", self.script + "\n")
        return self.folder / f"{name}.png"

    def _save_and_tell(self, _: Any) -> None:
        self.note.value = "Saving when the scan is complete…"
        try:
            self.note.value = f"Saved {self.save()}, with its PDF, numbers and script."
        except OSError as error:
            self.note.value = f"Could not save: {error}"

    def decorate(self) -> None:
        chosen = {"color": "black", "linestyle": "", "marker": "o", "label": "chosen α"}
        style.key(
            self.figure, [style.MIXED, style.PARTITIONED, style.EXCHANGE, chosen, style.OPTIMUM]
        )
        self.panels[2].xaxis.set_major_locator(MaxNLocator(6, integer=True))
        for panel in self.panels:  # room for the widest tick labels
            panel.yaxis.labelpad = 8

    def frames(self, **values: Any) -> Iterator[str]:
        model = _model(**values)
        self._draw_curves(model, values["alpha"])
        script = html.escape(SCRIPT.format(model=model, alpha=values["alpha"]))
        self.code.value = (
            f'<button class="jupyter-button" onclick="{COPY}">Copy the Python</button>'
            f'<pre style="line-height: 1.3">{script}</pre>'
        )
        for complete in self.scan.fill(model):
            self.scan.draw(self.panels[3], model, complete)
            known = self.scan.known(model)
            ours, mixed = (f"{known[n]:.3f}" if n in known else "…" for n in (model.partitions, 1))
            yield (
                f"π = {model.partitions}: <b>{ours} bits</b>. Mixed: {mixed} bits. "
                + (self.scan.verdict(model) if complete else WORKING)
            )

    def _draw_curves(self, model: Model, alpha: float) -> None:
        mean, noise, histogram, _ = self.panels
        n = np.arange(model.N + 1)
        mixed = replace(model, partitions=1, exchange=False)
        for system, look in [(mixed, style.MIXED), (model, look_of(model))]:
            means, variances = _curves(system)
            mean.plot(Q, means, **look)
            noise.plot(means, variances, **look)
            histogram.plot(n, system.distribution(alpha=alpha), marker=".", **look)
            here = np.array(system.moments(alpha=alpha)) / model.N
            mean.plot(alpha / (alpha + 1), here[0], "o", color=look["color"], markersize=6)
            noise.plot(*here, "o", color=look["color"], markersize=6)
        mean.set(xlabel=style.Q_LABEL, ylabel=style.MEAN_LABEL, xlim=(0, 1), ylim=(0, 1.02))
        noise.set(xlabel=style.MEAN_LABEL, ylabel=style.NOISE_LABEL, xlim=(0, 1))
        noise.set_ylim(0, round_up(1.03 * noise.dataLim.ymax, 0.5))
        histogram.set(xlabel="active effectors n", ylabel="p(n)", xlim=(-0.5, model.N + 0.5))
        histogram.set_ylim(0, round_up(1.03 * histogram.dataLim.ymax, 0.26))
