"""Information against π for a widget: computed a point at a time, and remembered."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..exact.model import Model
from ..exact.optimum import TIE
from . import style
from .live import round_up


def look_of(model: Model) -> style.Style:
    return style.EXCHANGE if model.exchange else style.PARTITIONED


class Scan:
    """`checkpoint` is called often, and may raise an exception to stop the work."""

    def __init__(self, checkpoint: Callable[[], None]) -> None:
        self._checkpoint = checkpoint
        self._families: dict[Model, dict[int, float]] = {}

    def known(self, model: Model) -> dict[int, float]:
        """Bits for each π so far."""
        return self._families.setdefault(replace(model, partitions=1), {})

    def best(self, model: Model) -> int:
        known = self.known(model)
        most = max(known.values())
        return min(count for count, bits in known.items() if bits >= most - TIE)

    def _next(self, model: Model) -> int | None:
        known = self.known(model)
        rest = sorted(range(2, model.M + 2), key=lambda count: abs(count - model.M / 2))
        for count in [model.partitions, 1, *rest]:
            if count not in known:
                return count
        beyond = self.best(model) + 1  # The peak may lie past M.
        return None if beyond in known or beyond > 2 * model.M + 2 else beyond

    def fill(self, model: Model) -> Iterator[bool]:
        """Yield whether the scan is complete: at once, and then after each new point."""
        while (count := self._next(model)) is not None:
            yield False
            response = replace(model, partitions=count).response(progress=self._checkpoint)
            self.known(model)[count] = response.information()
        yield True

    def draw(self, panel: Axes, model: Model, complete: bool) -> None:
        known = self.known(model)
        counts = sorted(known)
        for line in list(panel.lines):
            line.remove()
        panel.plot(counts, [known[count] for count in counts], marker=".", **look_of(model))
        right = max(model.M + 2, round_up(max([model.partitions, *counts]) + 1, model.M + 2))
        if 1 in known:
            panel.plot([0, right], [known[1]] * 2, **style.MIXED)
        if model.partitions > 1:
            panel.axvline(model.partitions, color=style.GREY, linewidth=0.7)
        if complete:
            best = self.best(model)
            panel.plot(best, known[best], **style.OPTIMUM)
        usual = 0.2 + 0.22 * np.log2(min(model.M, model.N) + 1)
        top = round_up(1.05 * max(known.values(), default=0), round(usual, 1))
        panel.set(xlabel="partitions π", ylabel=style.BITS_LABEL, xlim=(0, right), ylim=(0, top))
        panel.xaxis.set_major_locator(MaxNLocator(6, integer=True))

    def verdict(self, model: Model) -> str:
        best = self.best(model)
        if best == 1:
            return "No partition beats the mixed system."
        if best + 1 not in self.known(model):
            return f"The information still rises at π = {best}."
        bits = self.known(model)[best]
        return f"Best: π* = {best}, with M/π* = {model.M / best:.2f} and {bits:.3f} bits."
