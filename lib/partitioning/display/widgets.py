"""One small widget for each of notebooks 01 to 05."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import ipywidgets as widgets
import numpy as np

from ..exact.configurations import configurations
from ..exact.model import Model
from ..exact.spectral import Spectral
from ..inputs import with_endpoints
from ..lattice.geometry import compartment_of_site
from ..lattice.model import Lattice
from ..lattice.recording import Frame, film
from . import style
from .controls import choice, int_slider, log_slider
from .live import WORKING, LiveFigure
from .panels import plot_limits, plot_mean, plot_noise, plot_switching
from .scan import Scan
from .schematics import draw_configuration, draw_membrane


class EigenvectorWidget(LiveFigure):
    """Mode j of the switch operator, and its conjugate."""

    def __init__(self) -> None:
        figure, self.panels = style.new_figure(2)
        controls = {
            "alpha": log_slider("α", 1, -1, 1),
            "M": int_slider("M", 20, 1, 30),
            "j": int_slider("j", 2, 0, 30),
        }
        super().__init__(figure, controls)

    def frames(self, *, alpha: float, M: int, j: int) -> Iterator[str]:
        if j > M:
            raise ValueError(f"M = {M} receptors have only the modes j = 0 to {M}.")
        spectral = Spectral(M=M, N=1, alpha=round(alpha, 3))
        modes = {"φ": spectral.eigenvectors[:, j], "ψ": spectral.conjugate_eigenvectors[j]}
        for panel, (name, mode) in zip(self.panels, modes.items(), strict=True):
            panel.axhline(0, color=style.GREY, linewidth=0.5)
            panel.plot((mode / np.abs(mode).max()).astype(float), "o-", color="black")
            panel.set(xlabel="active receptors m", ylabel=f"{name}, scaled to its largest value")
            panel.set(xlim=(-0.5, M + 0.5), ylim=(-1.1, 1.1))
        yield f"Mode {j} decays at rate (α + 1) j = {float(spectral.eigenvalues[j]):.3g}."


class TwoMoleculeWidget(LiveFigure):
    """Figs. 2 and 3 at other rates."""

    def __init__(self) -> None:
        figure, self.panels = style.new_figure(2, 2, height=2.4)
        controls = {
            "alpha": log_slider("α", 1, -1, 1),
            "beta": log_slider("β", 20, -1, 3),
            "gamma": log_slider("γ", 1, -1, 1),
            "seed": int_slider("seed", 1, 1, 20),
        }
        super().__init__(figure, controls)

    def decorate(self) -> None:
        style.key(self.figure, [style.MIXED, style.PARTITIONED, style.BINOMIAL])

    def frames(self, *, alpha: float, beta: float, gamma: float, seed: int) -> Iterator[str]:
        mean, noise, *lanes = self.panels
        mixed = Model(M=2, N=2, beta=beta, gamma=gamma)
        systems = [(mixed, style.MIXED), (replace(mixed, partitions=2), style.PARTITIONED)]
        texts = []
        for (model, look), panel in zip(systems, lanes, strict=True):
            curves = model.response(inputs=with_endpoints(41) ** 2)
            plot_mean(mean, curves, **look)
            plot_noise(noise, curves, **look)
            plot_switching(panel, model.trajectory(alpha=alpha, duration=20, seed=seed))
            panel.set_title(look["label"])
            texts.append(
                f"{look['label'].capitalize()}: {model.response().information():.3f} bits."
            )
        plot_limits(None, noise)
        noise.set_ylim(0, 0.52)
        yield " ".join(texts)


class ConfigurationWidget(LiveFigure):
    """Page through the placements that exchange averages over."""

    def __init__(self) -> None:
        figure, self.panels = style.new_figure(2)
        controls = {
            "M": int_slider("M = N", 2, 1, 4),
            "partitions": int_slider("π", 2, 1, 4),
            "number": int_slider("number", 1, 1, 5),
        }
        super().__init__(figure, controls)

    def decorate(self) -> None:
        style.legend(self.figure)

    def frames(self, *, M: int, partitions: int, number: int) -> Iterator[str]:
        model = Model(M=M, N=M, partitions=partitions, exchange=True)
        listed = configurations(model)
        self.controls["number"].max = len(listed)
        number = min(number, len(listed))
        chosen, q = listed[number - 1], with_endpoints(31) ** 2
        draw_configuration(self.panels[0], chosen.contents, size=13)
        plot_mean(self.panels[1], model.response(inputs=q), **style.EXCHANGE)
        plot_mean(self.panels[1], chosen.response(inputs=q), color="black", label="this one")
        yield (
            f"Configuration {number} of {len(listed)}: multiplicity {chosen.multiplicity}, "
            f"probability {chosen.probability:.3g}, {chosen.response().information():.3f} bits."
        )


class OptimumWidget(LiveFigure):
    """Information against π, with exchange."""

    def __init__(self) -> None:
        figure, self.panels = style.new_figure(width=6, height=3.2)
        self.scan = Scan(self.drop_if_stale)
        controls = {
            "M": int_slider("M = N", 12, 1, 49),
            "beta": log_slider("β", 20, 0, 3),
            "gamma": log_slider("γ", 1, -2, 2),
        }
        super().__init__(figure, controls)

    def decorate(self) -> None:
        style.key(self.figure, [style.MIXED, style.EXCHANGE, style.OPTIMUM])

    def frames(self, *, M: int, beta: float, gamma: float) -> Iterator[str]:
        model = Model(M=M, N=M, beta=beta, gamma=gamma, exchange=True)
        for complete in self.scan.fill(model):
            self.scan.draw(self.panels[0], model, complete)
            yield self.scan.verdict(model) if complete else WORKING


class MembraneWidget(LiveFigure):
    """Fig. 6's lattice in motion. A ring marks a molecule that has just crossed a barrier."""

    INTERVAL = 0.005  # receptor lifetimes between frames

    def __init__(self, *, seed: int = 1) -> None:
        figure, self.panels = style.new_figure(width=6.2, height=5.4)
        self.seed = seed
        self._scene: tuple[Lattice, float] | None = None
        controls = {
            "step": widgets.Play(max=10**9, interval=100, show_repeat=False),
            "p_hop": choice("p_hop", 0.001, [0, 0.001, 0.01, 0.1, 1]),
            "partitions": choice("π", 49, [1, 4, 9, 25, 49, 100, 196]),
            "alpha": log_slider("α", 0.5, -2, 2),
        }
        super().__init__(figure, controls)

    def decorate(self) -> None:
        style.legend(self.figure)

    def frames(self, *, step: int, alpha: float, **fields: Any) -> Iterator[str]:
        lattice = Lattice(**fields)
        if self._scene != (lattice, alpha):
            self._scene, self._shown = (lattice, alpha), -1
            self._film = film(lattice, alpha / (alpha + 1), self.INTERVAL, self.seed)
            self._recent: deque[Frame] = deque(maxlen=6)
        self._recent.append(frame := next(self._film))
        self._shown += 1
        draw_membrane(self.panels[0], lattice, frame.positions, frame.active)
        if lattice.walled:
            home = compartment_of_site(lattice.side, lattice.partitions)
            then, now = (
                home[each.positions @ (1, lattice.side)] for each in (self._recent[0], frame)
            )
            x, y = frame.positions[then != now].T
            self.panels[0].plot(x, y, "o", color="black", markersize=11, fillstyle="none")
        m, n = np.add.reduceat(frame.active.astype(int), [0, lattice.M])
        yield (
            f"t = {self._shown * self.INTERVAL:.3f} lifetimes: {m} active receptors, "
            f"{n} active effectors. Rings mark barrier crossings. Seed {self.seed}."
        )
