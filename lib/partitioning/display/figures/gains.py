"""Plots of a measured membrane's gain, and of the gains around it. Each title is a finding."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator

from ...laboratory.paper_limit import PaperLimit
from ...laboratory.results import DoseScan, Effect, Outcome
from ...laboratory.sampling.summary import ResponseSummary
from ...laboratory.spread import Spread
from ...laboratory.survey import GainMap, SizeScan
from ...laboratory.system import LabSystem
from ...laboratory.verdict import Gain
from ...laboratory.words import amount
from ...summaries import contenders
from ...support.checks import Floats
from ...support.numerals import rounded
from . import style
from .panels import heatmap, outline_cell

GAIN_LABEL, SIDE_LABEL = "gain over no barriers (bits)", "compartment size (nm)"
DOSE_LABEL, ACTIVE_LABEL = "dose α", "share of effectors active"
WITH = style.LEAKY | {"label": "with barriers"}
WITHOUT = style.MIXED | {"label": "without barriers"}
POINTS: style.Style = {"color": "black", "marker": "o", "markersize": 3.5, "linewidth": 1}
CHANGES: list[style.Style] = [
    {"label": "halved", "marker": "v", "markersize": 5, "color": "black", "fillstyle": "none"},
    {"label": "doubled", "marker": "^", "markersize": 5, "color": "black"},
]
# The weakest and strongest shares of the doses are not drawn: they would span many empty decades.
TAILS = (2e-4, 5e-3)
BINS = 16  # of a histogram, over the whole height of its axis
LEAST_BITS = 0.1  # Every axis of gains reaches this far, so that noise does not look like a result.


def gain_limits(bits: Floats, errors: Floats | float = 0.0) -> tuple[float, float]:
    """Limits in bits for an axis that holds zero, and `bits` with their `errors` (default 0)."""
    low, high = np.min(bits - errors, initial=0), np.max(bits + errors, initial=0)
    margin = max(0.12 * (high - low), (LEAST_BITS - (high - low)) / 2)
    return float(low - margin), float(high + margin)


def _gain_axis(panel: Axes, bits: Floats, errors: Floats | float = 0.0) -> None:
    panel.axhline(0, color=style.GREY, linewidth=0.6)
    panel.set(ylabel=GAIN_LABEL, ylim=gain_limits(bits, errors))


def _round_log_x(panel: Axes) -> None:
    style.log_x(panel)
    low, high = panel.get_xlim()
    panel.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))


def pretty(unit: str) -> str:
    """A field's unit as it is printed, such as "/µm²" for "1/um^2"."""
    return unit.replace("um^2", "µm²").replace("1/", "/")


def _name(panel: Axes, text: str, xy: Any, shift: tuple[int, int], **look: Any) -> None:
    """A label at `xy`, moved by `shift` in points, that extends away from it."""
    look |= {"ha": "left" if shift[0] > 0 else "right", "va": "bottom" if shift[1] > 0 else "top"}
    panel.annotate(text, xy, shift, textcoords="offset points", **look)


class Curve(NamedTuple):
    """One membrane's response: the `share` active at `doses`, and twice its s.d. as `noise`."""

    look: style.Style
    doses: Floats
    share: Floats
    noise: Floats
    side: ResponseSummary


def dose_responses(gain: Gain) -> Iterator[Curve]:
    """With and without barriers. There are none if a slight gain's membrane is too large."""
    for look, side in [(WITH, gain.with_barriers), (WITHOUT, gain.without_barriers)]:
        if side:
            rows = np.argsort(side.q)
            below = np.cumsum(side.weights[rows]) - side.weights[rows] / 2
            rows = rows[(below > TAILS[0]) & (below < 1 - TAILS[1]) & (side.q[rows] % 1 > 0)]
            q, noise = side.q[rows], 2 * np.sqrt(side.variance[rows])
            yield Curve(look, q / (1 - q), side.mean[rows] / side.N, noise / side.N, side)


def _dose_title(scan: DoseScan) -> str:
    """The dose of the largest clear effect, be that a gain or a loss."""
    outcomes = list(map(Outcome, scan.bits, scan.errors))
    clear = [i for i, each in enumerate(outcomes) if each.effect.counts]
    if not clear:
        return "No clear effect at any dose"
    i = max(clear, key=lambda i: abs(scan.bits[i]))
    which = "Best" if outcomes[i].effect is Effect.HELP else "Worst"
    return f"{which} at α = {scan.doses[i]:g}: {amount(*outcomes[i])}"


def plot_gain(panels: Sequence[Axes], gain: Gain) -> None:
    """Draw both dose-response curves with their noise, and the gain against the dose.

    Parameters
    ----------
    panels : two Axes
        The first gets the curves, each in a band of two standard deviations, with a dot at its
        EC50 and a dotted line at its maximum. The second gets the gain for a hundredfold range of
        doses, against that range's centre, which takes `Gain.side_gains`.
    gain : Gain
        From `LabSystem.gain`.
    """
    if (scan := gain.by_dose) is None:
        raise ValueError("gain is from an earlier release, and has no curves; find it anew")
    curves, by_dose = panels
    sides = sorted(dose_responses(gain), key=lambda curve: -curve.share.sum())
    # The curves rise, so each has an empty corner on its own side.
    corners = [((0, 0.85), (8, -4)), ((1, 0), (-8, 8))]
    for (look, doses, share, noise, side), corner in zip(sides, corners, strict=False):
        name, colour = look["label"], look["color"]
        curves.plot(doses, share, linewidth=1.1, **look)
        band = {"color": colour, "label": f"noise {name}"}
        curves.fill_between(doses, share - noise, share + noise, alpha=0.25, linewidth=0, **band)
        if side.ec50 and side.maximum:
            curves.plot(side.ec50, side.maximum / 2, "o", color=colour, ms=5, label=f"EC50 {name}")
            curves.axhline(side.maximum, color=colour, ls=":", lw=0.9, label=f"maximum {name}")
            name += f"\n● EC50 {side.ec50:.2g}\n┈ maximum {side.maximum:.0%}"
        _name(curves, name, *corner, color=colour, xycoords="axes fraction", fontsize=8)
    style.log_x(curves)
    curves.set(xlabel=DOSE_LABEL, ylabel=ACTIVE_LABEL, title=f"Gain: {gain.amount}")
    curves.set_ylim(bottom=0)
    if scan.doses.size:
        by_dose.errorbar(*scan, label="gain", **POINTS)
        by_dose.set(xlabel=f"central {DOSE_LABEL}", title=_dose_title(scan))
        _gain_axis(by_dose, scan.bits, scan.errors)
        style.log_x(by_dose)


def plot_spread(panels: Sequence[Axes], spread: Spread, system: LabSystem) -> None:
    """Draw how the gain is spread, and the gain against the quantity that matters most.

    Parameters
    ----------
    panels : two Axes
        Side by side. They get the same vertical axis.
    spread : Spread
        From `system.spread`.
    system : LabSystem
        For the units.
    """
    if not spread.matters:
        raise ValueError("spread must be that of a system with an uncertain quantity")
    shares, draws = panels
    bits, (name, part) = spread.bits, next(iter(spread.matters.items()))
    look: style.Style = {"color": WITH["color"], "alpha": 0.6, "label": "membranes"}
    shares.hist(
        bits, BINS, range=gain_limits(bits), orientation="horizontal", edgecolor="white", **look
    )
    shares.axhspan(spread.low, spread.high, color="0.9", zorder=0, label="5% to 95%")
    _name(shares, "nine in ten", (1, spread.high), (-1, 2), xycoords=shares.get_yaxis_transform())
    shares.set(xlabel="membranes", xmargin=0.3, title=f"The barriers help in {spread.chance:.0%}")
    draws.plot(spread.values[name], bits, "o", **look)
    words, unit = name.replace("_", " "), pretty(system.uncertain[name].unit)
    title = f"The {words} explains {part:.0%}" if len(spread.matters) > 1 else "The only unknown"
    title = title if spread.is_wide else "No unknown clearly matters"
    draws.set(xlabel=f"{words} ({unit or '0 to 1'})", title=title)
    _round_log_x(draws)
    for panel in panels:
        _gain_axis(panel, bits)


def plot_gain_map(panel: Axes, chart: GainMap) -> None:
    """Draw the gain over size and residence time. A frame marks the system itself.

    Parameters
    ----------
    panel : Axes
        Where to draw.
    chart : GainMap
        From `Survey.map`.
    """
    sides, times = ([rounded(v, 3) for v in each] for each in chart[:2])
    look: style.Style = {"label": GAIN_LABEL, "digits": 2, "errors": chart.errors, "signed": True}
    heatmap(panel, sides, times, chart.bits, **look)
    outline_cell(panel, *chart.own)
    _name(panel, "yours", chart.own, (2, 1), fontsize=6, fontweight="bold")
    found = np.flatnonzero(~np.ma.getmaskarray(chart.bits))
    good = found[contenders(chart.bits.compressed(), chart.errors.compressed())]
    j, i = divmod(good[0], len(sides))
    best = Outcome(chart.bits[j, i], chart.errors[j, i])
    title = f"The highest gain is {amount(*best)}, at {sides[i]:g} nm and {times[j]:g} s"
    if good.size > 1:
        title = f"{good.size} membranes tie for the highest gain, near {best.bits:.1f} bits"
    title = title if best.effect is Effect.HELP else "None of these clearly helps"
    panel.set(xlabel=SIDE_LABEL, ylabel="residence time (s)", title=title)


def plot_size_scan(panel: Axes, scan: SizeScan, limit: PaperLimit, *, paper: bool = True) -> None:
    """Draw the gain against the size of a compartment. The system's own gains set the scale.

    Parameters
    ----------
    panel : Axes
        Where to draw.
    scan : SizeScan
        From `Survey.sizes`.
    limit : PaperLimit
        Of the same system.
    paper : bool
        Whether to draw that limit too, wherever its compartments fit. True by default.
    """
    bits, errors = np.transpose([(gain.bits, gain.error) for gain in scan.gains])
    panel.errorbar(scan.sides, bits, errors, label="your membrane", **POINTS)
    _gain_axis(panel, bits, errors)
    limits = [(side, limit.gain(side)) for side in scan.sides if paper]
    if curve := [(side, gain) for side, gain in limits if gain is not None]:
        panel.plot(*np.transpose(curve), "-.", color=style.EXCHANGE["color"], label=limit.label)
        nearest = min(curve, key=lambda point: abs(point[1] - bits.max() / 2))
        _name(panel, "paper's limit", nearest, (6, -4), color=style.EXCHANGE["color"])
    own = limit.system.compartment_size
    panel.axvline(own, label="your side", **style.REFERENCE)
    _name(panel, "yours", (own, 0), (4, 4), xycoords=panel.get_xaxis_transform())
    title = f"The best size is near {scan.best:,.0f} nm" if scan.best else "No size is clearly best"
    panel.set(xlabel=SIDE_LABEL, title=title)
    _round_log_x(panel)


def plot_sensitivity(panel: Axes, gain: Gain, changed: Mapping[str, Sequence[Gain | None]]) -> None:
    """Draw how the gain moves when one quantity changes. What matters most is at the top.

    Parameters
    ----------
    panel : Axes
        Where to draw.
    gain : Gain
        That of the system as given.
    changed : mapping
        From `Survey.sensitivity`: for each quantity, the gains when it is halved and doubled.
    """

    def reach(name: str) -> float:
        return max((abs(each.bits - gain.bits) for each in changed[name] if each), default=0)

    names = sorted(changed, key=reach)
    for side, (look, shift) in enumerate(zip(CHANGES, (0.14, -0.14), strict=True)):
        points = [(row, each) for row, name in enumerate(names) if (each := changed[name][side])]
        for row, each in points:
            named: style.Style = look | {"label": f"{names[row]} {look['label']}"}
            panel.errorbar(each.bits, row + shift, xerr=each.error, **named)
        for row, each in points[-1:]:
            _name(panel, look["label"], (each.bits, row + shift), (5, 3), color=look["color"])
    panel.axvspan(gain.bits - gain.error, gain.bits + gain.error, color="0.85", linewidth=0)
    panel.axvline(gain.bits, label="as given", **style.REFERENCE)
    panel.axvline(0, color=style.GREY, linewidth=0.8)
    _name(panel, "as given", (gain.bits, -1), (8, 3))
    panel.set_yticks(range(len(names)), [name.replace("_", " ") for name in names])
    panel.grid(axis="y", color="0.92")
    found = [gain, *(each for pair in changed.values() for each in pair if each)]
    bits, errors = np.transpose([(each.bits, each.error) for each in found])
    panel.set(xlabel=GAIN_LABEL, xlim=gain_limits(bits, errors), ylim=(-1, len(names)))
    panel.set_title(f"The gain stays between {bits.min():.2f} and {bits.max():.2f} bits")
