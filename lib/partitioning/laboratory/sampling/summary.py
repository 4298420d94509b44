"""What is kept of a response whose table would be too large."""

from dataclasses import dataclass, field

from ...support.checks import Floats


@dataclass(frozen=True, kw_only=True, eq=False)
class ResponseSummary:
    """The mean, the variance and the bits of a simulated response, without its table p(n | q).

    Attributes
    ----------
    q, weights : shape (inputs,)
        The inputs as given, or a few that stand for a continuous range, and their probabilities.
    N : int
        The number of effectors.
    mean, variance : shape (inputs,)
        Those of what the cell reads: its number of active effectors, or the average of that. A
        fraction is given times N. If cells differ, the variance includes their differences.
    mean_error, variance_error : shape (inputs,)
        Their standard errors. Those are too small at inputs so weak that next to no effector was
        drawn active.
    seed : int
        That of the simulation.
    maximum, maximum_error : float, optional
        The share of effectors that a saturating dose activates, in the mean over cells, and its
        standard error.
    ec50, ec50_error : float, optional
        The dose α that activates half of that, and its standard error. These four do not depend
        on the inputs. They are None in a survey's scans, and if those doses are too large to
        simulate.
    """

    q: Floats
    weights: Floats
    N: int
    mean: Floats
    variance: Floats
    mean_error: Floats
    variance_error: Floats
    seed: int
    _bits: tuple[float, float] = field(repr=False)
    _overrun: float = field(default=0, repr=False)  # times its budget would sharpen it; or else 0
    maximum: float | None = None
    maximum_error: float | None = None
    ec50: float | None = None
    ec50_error: float | None = None

    def information(self) -> float:
        """The mutual information between q and n in bits, corrected for the sampling bias."""
        return self._bits[0]

    def information_error(self) -> float:
        """Its standard error in bits, together with what the choice of cells may add."""
        return self._bits[1]

    def __repr__(self) -> str:
        bits = f"{self.information():.3f} ± {self.information_error():.3f} bits"
        return f"<ResponseSummary: N={self.N}, {bits}, seed={self.seed}>"
