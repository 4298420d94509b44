"""Results as words. Nothing here simulates, and nothing reads these sentences back."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

from ..support.numerals import rounded, with_error
from ..support.tables import Table
from .comparison import Comparison
from .description import Description, duration
from .results import Effect, Outcome, SideGains
from .sampling.signals import Signals

WIDTH = 88  # of a line in a terminal
HEADROOM = 5  # A ceiling of this many times Kρ changes a gain by about 0.02 bits.
FAST_TURNOVER = 1000  # a second. Assumed: few receptors activate effectors faster than this.


class Answer(NamedTuple):
    """What the terminal, the report and the form all show, in this order.

    Attributes
    ----------
    lead : str
        The verdict.
    lines : sequence of str
        What else must be in plain sight.
    table : Table or None
        The gains if things were otherwise.
    details : sequence of str
        The causes, and last the method.
    """

    lead: str
    lines: Sequence[str] = ()
    table: Table | None = None
    details: Sequence[str] = ()

    def summary(self) -> str:
        """The verdict with its `lines`, as one paragraph."""
        return sentences(self.lead, *self.lines)

    def body(self) -> str:
        """All that follows the verdict, for a terminal."""
        parts = [textwrap.fill(line, WIDTH) for line in self.lines]
        if self.table:
            rows = [self.table.header, *self.table.rows]
            widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
            lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
            parts += ["", *(f"  {line}" for line in lines), ""]
        return "\n".join([*parts, *(textwrap.fill(text, WIDTH) for text in self.details)])

    def as_markdown(self) -> str:
        """For a notebook or a report."""
        table = [str(self.table)] if self.table else []
        return "\n\n".join([f"**{self.lead}**", *self.lines, *table, *self.details])


class Worded:
    """A result that shows as its `answer`, in a terminal and in a notebook."""

    def answer(self) -> Answer:
        """Its words, in parts."""
        raise NotImplementedError

    def __repr__(self) -> str:
        answer = self.answer()  # The verdict is one line, so that a program can find it.
        return f"{answer.lead}\n{answer.body()}".strip()

    def _repr_markdown_(self) -> str:
        return self.answer().as_markdown()


def sentences(*parts: str) -> str:
    """Those of `parts` that are not empty, as one paragraph."""
    return " ".join(filter(None, parts))


def roughly(number: float) -> str:
    """A `number` with two digits, such as "1,200"."""
    return f"{rounded(number, 2):,.10g}"


def amount(bits: float, error: float) -> str:
    """`bits` and their `error`, as in "0.23 ± 0.01 bits"."""
    return f"{with_error(bits, error)} bits"


def cells(system: Description) -> str:
    """The cells that a gain of `system` is for, as in "identical cells that read one instant"."""
    varied = {"receptors": system.receptor_variation, "effectors": system.effector_variation}
    spreads = " and ".join(f"{100 * x:.3g}% in {name}" for name, x in varied.items() if x)
    who = f"cells that differ by {spreads}, and" if spreads else "identical cells that"
    what = f" their active {system.readout}" if system.effector_variation else ""
    if system.readout_time:
        return f"{who} average{what} over {duration(system.readout_time)}"
    return f"{who} read{what} at one instant" if what else f"{who} read one instant"


def conditions(system: Description, signals: Signals) -> str:
    """All that a gain is for: the doses of `signals`, and the cells of `system`."""
    return f"{signals.words}, in {cells(system)}"


def needed_turnover(system: Description) -> float:
    """The activations a second that a gain assumes of each receptor; 0 if a ceiling is given."""
    return 0 if system.turnover_rate else HEADROOM * system.turnover


def turnover_warning(system: Description) -> str:
    """A warning if `system` gives no ceiling, and few receptors could do without one; or ""."""
    if (needed := needed_turnover(system)) <= FAST_TURNOVER:
        return ""
    return (
        f"This holds only if one receptor can activate {roughly(needed)} effectors a second; "
        "if it may not, give its turnover_rate."
    )


def verdict(found: Comparison) -> str:
    """One sentence with the gain and what it is for, after any warning."""
    study, outcome = found.study, found.outcome
    text = f"The compartments {outcome.effect.value}: they gain {amount(*outcome)}"
    text += f" over {study.signals.words}"
    if found.with_barriers:
        # Rounded so that the three numbers add up.
        total = round(found.with_barriers.information(), 2)
        text += f", {total:.2f} bits against {abs(total - round(outcome.bits, 2)):.2f} without them"
    warning = turnover_warning(study.system) if study.route != "none" else ""
    return sentences(warning, f"{text}, in {cells(study.system)}.")


def _measured(value: float, error: float) -> str:
    """A `value` down to the first digit of its `error`."""
    return with_error(value, error, max(0, -math.floor(math.log10(max(error, 1e-4 * value)))))


def experiment(found: Comparison) -> str:
    """What an experiment would see if the barriers were removed; "" if that is not known."""
    closed, free = found.with_barriers, found.without_barriers
    if not (closed and free and closed.ec50 and free.ec50):
        return ""
    sides: list[Any] = [closed, free] if found.study.is_simulated else [closed]
    doses = " to ".join(_measured(x.ec50, x.ec50_error) for x in sides)
    shares = " to ".join(_measured(100 * x.maximum, max(0.1, 100 * x.maximum_error)) for x in sides)
    if not found.study.is_simulated:
        return f"An experiment would see no change: EC50 {doses}, maximum {shares}%."
    start = "Remove them, and an experiment sees"
    return f"{start} the EC50 go from {doses}, the maximum from {shares}%."


def reversal(outcome: Outcome, sides: SideGains) -> str:
    """Which of the side gains tell another story than `outcome`; "" if none does."""
    tried = {name: each.effect for name, each in sides.instead.items() if each}
    found = []
    for effect in (Effect.HARM, Effect.HELP):
        names = [name for name in tried if tried[name] is effect is not outcome.effect]
        if names:
            start = "The sign reverses: they" if outcome.effect.counts else "They"
            found.append(f"{start} would {effect.value} if {', or if '.join(names)}.")
    fading = [name for name, effect in tried.items() if not effect.counts]
    if fading and outcome.effect.counts and not found:
        found.append(f"No clear effect is left if {', or if '.join(fading)}.")
    return sentences(*found)


def instead_table(sides: SideGains) -> Table:
    """The side gains, a row for each."""
    short = {Effect.HELP: "help", Effect.HARM: "harm", Effect.UNKNOWN: "cannot tell"}
    rows = [
        [name, with_error(*each), short.get(each.effect, "little or none")]
        if each
        else [name, "–", "too large to simulate"]
        for name, each in sides.instead.items()
    ]
    return Table(["If instead", "gain (bits)", "effect"], rows)


def two_effects(outcome: Outcome, sides: SideGains) -> str:
    """How much of the gain of islands comes from concentrating; "" for a mesh."""
    if not sides.concentrating:
        return ""
    bits, error = sides.concentrating
    rest = amount(round(outcome.bits, 2) - round(bits, 2), max(error, outcome.error))
    return (
        f"Of the gain, {amount(bits, error)} come from concentrating the molecules, which changes "
        f"how often pairs meet, and {rest} from dividing them among the islands."
    )
