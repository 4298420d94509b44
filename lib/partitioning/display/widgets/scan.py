"""Information against π for a widget: computed a point at a time, and remembered."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from ...exact.model import Model
from ..figures import style
from .bits import REACH, Bits, ladder


def look_of(model: Model) -> style.Style:
    """The style that the figures give `model`, with exchange or without."""
    return style.EXCHANGE if model.exchange else style.PARTITIONED


class Scan:
    """The exact bits of each membrane that was asked about, at the π computed so far.

    Every point is remembered, but a model is shown only those of its own scan. So a picture does
    not depend on which others came before it.

    Parameters
    ----------
    checkpoint : function
        Called often, with no arguments. It may raise an exception to stop the work.
    """

    def __init__(self, checkpoint: Callable[[], None]) -> None:
        self._checkpoint = checkpoint
        self._families: dict[Model, dict[int, float]] = {}

    def known(self, model: Model) -> dict[int, float]:
        """Bits for each π so far."""
        return self._families.setdefault(replace(model, partitions=1), {})

    def bits(self, model: Model, complete: bool) -> Bits:
        """What is known of the scan of `model`, marked as `complete` or not."""
        known = self.known(model)
        shown = {count: known[count] for count in self._counts(model) if count in known}
        return Bits(model.M, shown, complete)

    def _counts(self, model: Model) -> list[int]:
        """The π of a scan, most urgent first: a coarse ladder, then halved gaps beside the best."""
        known = self.known(model)
        # With exchange the curve is smooth. Without, it jumps as the molecules divide up evenly.
        rest = ladder(REACH * model.M, 1.25 if model.exchange else 1)
        counts = [model.partitions, 1, *sorted(rest, key=lambda n: abs(n - model.M / 2))]
        while {*counts} <= known.keys():
            points = {count: known[count] for count in sorted(counts)}
            best = Bits(model.M, points, True).best
            place = [*points].index(best)
            gaps = [other - best for other in [*points][max(0, place - 1) : place + 2]]
            widest = max(gaps, key=abs)
            if abs(widest) <= 1:
                break
            counts.append(best + widest // 2)
        return counts

    def fill(self, model: Model) -> Iterator[bool]:
        """Yield whether the scan is complete: at once, and then after each new point."""
        known = self.known(model)
        while wanted := [count for count in self._counts(model) if count not in known]:
            yield False
            response = replace(model, partitions=wanted[0]).response(progress=self._checkpoint)
            known[wanted[0]] = response.information()
        yield True
