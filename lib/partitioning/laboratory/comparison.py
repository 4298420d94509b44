"""The step that simulates: from studies to their responses, and the gains that those give.

The jobs of many studies go to the workers together, and each is kept on disk. Studies that differ
only in their barriers share the membrane without them.
"""

import math
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any

import numpy as np
from scipy.special import gammainc

from ..support.checks import TooLargeError
from .results import ALLOWANCE, Outcome
from .sampling.jobs import Job, recall
from .sampling.summary import ResponseSummary
from .study import ERROR, WITH, WITHOUT, Study

FAINT = 0.2  # effectors: an average below this is about the same as none, to our reader
# A reader without that limit found gains that differed by half a bit times the chance of so faint
# an average, and by 0.07 bits at most. docs/methods.md has the trial.
FAINT_BITS, MOST_FAINT_BITS = 0.5, 0.07


@dataclass(frozen=True)
class Comparison:
    """A membrane beside the same one without barriers.

    Attributes
    ----------
    study : Study
        What was asked.
    outcome : Outcome
        The gain.
    with_barriers, without_barriers : ResponseSummary or None
        None if the gain did not need them, and they were not asked for or are too large.
    overrun : float
        How many times its `cpu_seconds` would make the gain sharper; 0 if more would not.
    """

    study: Study
    outcome: Outcome
    with_barriers: ResponseSummary | None = None
    without_barriers: ResponseSummary | None = None
    overrun: float = 0


class Extent(IntEnum):
    """How much of a study is simulated. Each includes those before it."""

    GAIN = 0
    RESPONSES = 1  # also if the gain does not need them
    LANDMARKS = 2  # their EC50 and maximum


def jobs_of(study: Study, extent: Extent = Extent.GAIN) -> list[Job]:
    """What it takes to simulate `study` to an `extent`."""
    sides = [WITH, WITHOUT] if study.is_simulated else [WITHOUT] if extent else []
    titrations = [study.titration(side) for side in sides if extent is Extent.LANDMARKS]
    return [*map(study.measurement, sides), *titrations]


def _response(study: Study, side: int, found: dict[Job, Any]) -> ResponseSummary | None:
    if not isinstance(response := found.get(study.measurement(side)), ResponseSummary):
        return None
    landmarks = found.get(study.titration(side))
    return replace(response, **landmarks) if isinstance(landmarks, dict) else response


def _faint_doubt(side: ResponseSummary) -> float:
    """The bits that hang on how finely a cell reads an average of next to no effectors.

    So faint an average tells the time since the last one was active, which our bins do not resolve.
    """
    mean, variance = np.maximum([side.mean, side.variance], 1e-9)
    faint = side.weights @ gammainc(mean**2 / variance, FAINT * mean / variance)
    return max(0, min(FAINT_BITS * float(faint), MOST_FAINT_BITS) - ALLOWANCE)


def comparison_of(study: Study, found: dict[Job, Any]) -> Comparison | TooLargeError:
    """What `study` comes to, from the results that were `found` for its jobs."""
    closed, free = (_response(study, side, found) for side in (WITH, WITHOUT))
    if not study.is_simulated:
        outcome = study.prediction if study.route == "slight" else Outcome(0.0, 0.0)
        if free:  # The barriers do next to nothing, so the curves are those without them.
            error = math.hypot(free.information_error(), outcome.error)
            closed = replace(free, _bits=(free.information() + outcome.bits, error))
        return Comparison(study, outcome, closed, free)
    if not closed or not free:
        return found[study.measurement(WITHOUT if closed else WITH)]  # its refusal
    faint = max(map(_faint_doubt, (closed, free))) if study.readout.time else 0
    outcome = Outcome(*closed._bits) - Outcome(*free._bits) - Outcome(0, study.doubt + faint)
    return Comparison(study, outcome, closed, free, max(closed._overrun, free._overrun))


def compare(
    studies: list[Study], extent: Extent = Extent.GAIN, **options: Any
) -> list[Comparison | TooLargeError]:
    """Simulate `studies` to an `extent`, on the first one's workers.

    The `options` are those of `recall`.
    """
    if not studies:
        return []
    jobs = [job for study in studies for job in jobs_of(study, extent)]
    found = recall(jobs, studies[0].workers, studies[0].scheduler, **options)
    return [comparison_of(study, found) for study in studies]


def settle(study: Study, extent: Extent = Extent.GAIN) -> Comparison:
    """Simulate one `study`, and again to half the error if that is cheap and may decide it."""
    [found] = compare([study], extent, all_or_none=study.is_simulated)
    if isinstance(found, TooLargeError):
        raise found
    bits, error = found.outcome
    is_close = -error < abs(bits) - ALLOWANCE < 3 * error
    is_cheap = study.is_simulated and study.is_plain and not found.overrun
    if is_close and is_cheap and study.error >= ERROR:
        [sharper] = compare([replace(study, error=study.error / 2)], extent)
        return found if isinstance(sharper, TooLargeError) else sharper
    return found
