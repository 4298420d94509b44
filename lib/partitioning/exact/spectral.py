"""The paper's spectral solution for one compartment, in exact arithmetic.

Its sums alternate in sign and cancel, so arrays hold Fractions, or sympy expressions when a
parameter is a symbol. The functions that build them accept any type of number.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal, localcontext
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..support import checks
from ..support.checks import Floats
from . import compartment

Rate = Any  # a number, a Fraction or a sympy expression, which share no type
Exact = NDArray[Rate]
MOST_MOLECULES = 100  # At M = N = 100, the fractions already take an hour.
LONGEST_STEP = 16  # of a Taylor series, in the fastest time: its terms then cancel 7 digits at most
SPARE_DIGITS = 30  # for that, and for the 16 digits of a double


class CancellationError(ArithmeticError):
    """Rounding has spoiled a result of `Spectral.distribution_in_doubles`.

    Attributes
    ----------
    error : float
        The largest error in any p(n), or inf if the sums overflowed.
    """

    def __init__(self, error: float) -> None:
        super().__init__(
            f"in doubles the spectral sums cancel, and p(n) is off by {error:.1g}. "
            "Use distribution(), which is exact, or Model.distribution()."
        )
        self.error = error


def _exact(name: str, value: Rate, low: float = 0) -> Rate:
    """A checked rate as a Fraction. An expression with symbols passes as it is."""
    if getattr(value, "free_symbols", None):
        return value
    checked = checks.number(name, value, low)
    # A float means the decimal that was typed: 0.1 is 1/10.
    if hasattr(value, "denominator"):
        return Fraction(int(value.numerator), int(value.denominator))
    return Fraction(repr(checked))


def _modes(size: int, top: Sequence[Any], bottom: Sequence[Any]) -> Exact:
    """Column j holds the coefficients of top(x)^j × bottom(x)^(size - j); both are linear."""
    one = np.array([top[0] * 0 + 1])
    rising = accumulate([top] * size, np.convolve, initial=one)
    falling = reversed(list(accumulate([bottom] * size, np.convolve, initial=one)))
    return np.array(list(map(np.convolve, rising, falling))).T


def right_modes(size: int, rate: Rate) -> Exact:
    """φ[m, j]: the coefficient of x^m in (x - 1)^j (rate x + 1)^(size - j) / (rate + 1)^size."""
    one = rate * 0 + 1
    return _modes(size, [-one, one], [one, rate]) / (rate + 1) ** size


def left_modes(size: int, rate: Rate) -> Exact:
    """ψ[j, m]: the coefficient of z^j in (1 + z)^m (1 - rate z)^(size - m)."""
    one = rate * 0 + 1
    return _modes(size, [one, one], [one, -rate])


def _tidy(value: Any) -> Any:
    """A sympy expression in factors, and a number as it is."""
    return value.factor() if hasattr(value, "free_symbols") else value


def _solve(matrix: Exact, vector: Exact) -> Exact:
    """Elimination that skips zeros. Λ is positive definite up to scaling, so it needs no pivots."""
    rows = np.column_stack([matrix, vector])
    size = len(vector)
    for i in range(size):
        used = i + 1 + np.flatnonzero(rows[i, i + 1 :] != 0)  # Column i is not read again.
        for below in i + 1 + np.flatnonzero(rows[i + 1 :, i] != 0):
            rows[below, used] -= rows[below, i] / rows[i, i] * rows[i, used]
    x = rows[:, size].copy()
    for i in range(size - 1, -1, -1):
        [known] = _times(rows[[i], i + 1 : size], x[i + 1 :])
        x[i] = _tidy((x[i] - known) / rows[i, i])
    return x


def _times(matrix: Exact, other: Exact) -> Exact:
    """`matrix @ other`, without the slow products of exact zeros."""
    return np.array([(row[row != 0] * other[row != 0].T).sum(axis=-1) for row in matrix])


def _recursion(Gamma: Exact, alpha: Rate, gamma: Rate, beta_bar: Rate, N: int, last: int) -> Exact:
    """Columns 0 … `last` of G."""
    G = np.zeros((len(Gamma), last + 1), dtype=Gamma.dtype) + alpha * 0
    G[0, 0] += 1
    for k in range(1, last + 1):
        source = gamma * (N - k + 1) * _times(Gamma, G[:, k - 1])
        G[:, k] = _solve(_Lambda(Gamma, alpha, gamma, beta_bar, k), source)
    return G


def _Lambda(Gamma: Exact, alpha: Rate, gamma: Rate, beta_bar: Rate, k: int) -> Exact:
    """Λ_k, in the arguments' type of number."""
    diagonal = [(alpha + 1) * j + gamma * (beta_bar + 1) * k for j in range(len(Gamma))]
    return np.diag(diagonal) + gamma * k * Gamma


@dataclass(frozen=True, kw_only=True)
class Spectral:
    """The paper's solution for one mixed compartment: p(m, n) = Σ G[j, k] φ_m^j(α) φ_n^k(β̄).

    It is here to be read and checked; `Model` gives the same numbers far faster. Results are
    Fractions, or sympy expressions if a parameter is a symbol. A float stands for the decimal
    that was typed.

    Parameters
    ----------
    M, N : int
        The numbers of receptors and of effectors, each at most 100.
    alpha : number, Fraction or sympy expression
        α, a receptor's rate of turning on, per receptor lifetime.
    beta : number, Fraction or sympy expression, default 20
        β, the strength of the coupling, as in `Model`.
    gamma : number, Fraction or sympy expression, default 1
        γ, an effector's rate of turning off, per receptor lifetime.
    couplings : sequence, optional
        β_m for m = 0 … M. By default, βm/M.
    beta_bar : number, Fraction or sympy expression, default 0
        β̄, the free parameter of the expansion. No probability depends on it.

    Examples
    --------
    >>> Spectral(M=1, N=1, alpha=1).distribution()
    array([Fraction(13, 43), Fraction(30, 43)], dtype=object)
    >>> Spectral(M=1, N=1, alpha=1, beta_bar=7).moment(1)
    Fraction(30, 43)
    """

    M: int
    N: int
    alpha: Rate
    beta: Rate = 20
    gamma: Rate = 1
    couplings: Sequence[Rate] | None = None
    beta_bar: Rate = 0

    def __post_init__(self) -> None:
        checks.fields(self, checks.integer, "M", "N", high=MOST_MOLECULES)
        checks.fields(self, _exact, "alpha", "beta", "beta_bar")
        checks.fields(self, _exact, "gamma", low=1 / checks.LARGEST_RATE)
        if self.couplings is not None:
            if np.shape(self.couplings) != (self.M + 1,):
                raise ValueError(f"couplings must list {self.M + 1} values, for m = 0 … M")
            given = tuple(_exact("each value of couplings", value) for value in self.couplings)
            checks.assign(self, couplings=given)

    @property
    def _beta_m(self) -> Exact:
        return np.array(self.couplings or [self.beta * m / self.M for m in range(self.M + 1)])

    @property
    def eigenvalues(self) -> Exact:
        """λ_j = (α + 1) j of the receptors' switch operator."""
        return np.array([(self.alpha + 1) * j for j in range(self.M + 1)])

    @cached_property
    def eigenvectors(self) -> Exact:
        """φ[m, j], one mode in each column."""
        return right_modes(self.M, self.alpha)

    @cached_property
    def conjugate_eigenvectors(self) -> Exact:
        """ψ[j, m], one mode in each row; the inverse of φ."""
        return left_modes(self.M, self.alpha)

    @cached_property
    def Gamma(self) -> Exact:
        """Γ[j, j′] = Σ_m ψ[j, m] (β_m - β̄) φ[m, j′]. It is tridiagonal for linear coupling."""
        if self.couplings is not None:
            shifted = self.conjugate_eigenvectors * (self._beta_m - self.beta_bar)
            return np.vectorize(_tidy, otypes=[object])(shifted @ self.eigenvectors)
        j = np.arange(self.M + 1).astype(object)
        up, scale = (self.M - j) * self.alpha, self.beta / (self.M * (self.alpha + 1))
        bands = np.diag(j[1:], 1) + np.diag(up + j) + np.diag(up[:-1], -1)
        return bands * scale - np.diag(j * 0 + self.beta_bar)

    def Lambda(self, k: int) -> Exact:
        """The matrix that a step of the recursion for G inverts.

        Parameters
        ----------
        k : int
            The step, from 0 to N.

        Returns
        -------
        ndarray, shape (M + 1, M + 1)
            Λ_k = diag((α + 1) j + γ (β̄ + 1) k) + γ k Γ.
        """
        k = checks.integer("k", k, low=0, high=self.N)
        return _Lambda(self.Gamma, self.alpha, self.gamma, self.beta_bar, k)

    def _columns(self, last: int) -> Exact:
        """Columns 0 … `last` of G, unless they would take too long."""
        # The fractions grow by about M digits with each column.
        seconds = 4e-9 * (self.M * last) ** 3 * (1 if self.couplings is None else self.M)
        what = f"Exact arithmetic with M={self.M} and N={self.N}"
        checks.within_time(what, seconds, "Use Model instead.")
        return _recursion(self.Gamma, self.alpha, self.gamma, self.beta_bar, self.N, last)

    @cached_property
    def G(self) -> Exact:
        """G[j, k], from Λ_k G_k = γ(N - k + 1) Γ G_(k-1)."""
        return self._columns(self.N)

    def joint(self) -> Exact:
        """The steady state of the active receptors and effectors, together.

        Returns
        -------
        ndarray, shape (M + 1, N + 1)
            p(m, n), exactly.
        """
        return self.eigenvectors @ self.G @ right_modes(self.N, self.beta_bar).T

    def distribution(self) -> Exact:
        """The steady state of the active effectors. Only the mode j = 0 survives the sum over m.

        Returns
        -------
        ndarray, shape (N + 1,)
            p(n), exactly.
        """
        return right_modes(self.N, self.beta_bar) @ self.G[0]

    def moment(self, order: int) -> Any:
        """A moment of n, from only as many steps of the recursion as its order.

        Parameters
        ----------
        order : int
            The power of n, from 0 to 1,000.

        Returns
        -------
        Fraction or sympy expression
            ⟨n^order⟩.
        """
        order = checks.integer("order", order, low=0, high=1000)
        total = 0
        # At β̄ = 0, G[0, k] is ⟨C(n, k)⟩.
        for k, value in enumerate(replace(self, beta_bar=0)._columns(min(order, self.N))[0]):
            # k! times a Stirling number of the second kind
            onto = sum((-1) ** (k - i) * math.comb(k, i) * i**order for i in range(k + 1))
            total += onto * value
        return _tidy(total)

    def correlation(self) -> Any:
        """The noise that comes from effectors sharing their receptors.

        Returns
        -------
        Fraction or sympy expression
            Δ, the variance of n above that of N independent switches with the same mean.
        """
        mean = self.moment(1)
        return _tidy(self.moment(2) - mean - mean**2 * (self.N - 1) / self.N)

    def slow_correlation(self) -> Any:
        """`correlation` to first order in γ, for linear coupling.

        Returns
        -------
        Fraction or sympy expression
            N(N - 1) αβ²γ / (M (1 + α + αβ)³).
        """
        if self.couplings is not None:
            raise ValueError("the slow limit is for linear coupling; leave out couplings")
        a, b = self.alpha, self.beta
        return self.N * (self.N - 1) * a * b**2 * self.gamma / (self.M * (1 + a + a * b) ** 3)

    def _as(self, number: Callable[[Fraction], Any]) -> tuple[Exact, Any, Any, Any]:
        """Γ, α, γ and β̄ in another type of number."""
        rates = [self.alpha, self.gamma, self.beta_bar]
        if not all(isinstance(value, Fraction) for value in [*rates, *self._beta_m]):
            raise ValueError("alpha, beta, gamma and beta_bar must be numbers here, not symbols")
        alpha, gamma, beta_bar = map(number, rates)
        Gamma = np.array([[number(Fraction(x)) for x in row] for row in self.Gamma])
        return Gamma, alpha, gamma, beta_bar

    def distribution_in_doubles(self, *, tolerance: float = 1e-10) -> Floats:
        """`distribution` by the same formulas in floating point, checked against a stable solver.

        Parameters
        ----------
        tolerance : float, default 1e-10
            The largest error allowed in any p(n).

        Returns
        -------
        ndarray, shape (N + 1,)
            p(n).

        Raises
        ------
        CancellationError
            If the error is larger, as it is from a few tens of molecules on.
        """
        tolerance = checks.number("tolerance", tolerance)
        Gamma, alpha, gamma, beta_bar = self._as(float)
        with np.errstate(all="ignore"):
            G = _recursion(Gamma, alpha, gamma, beta_bar, self.N, self.N)
            p = right_modes(self.N, np.float64(beta_bar)) @ G[0]
        q = alpha / (alpha + 1)
        stable = compartment.distribution(self._beta_m.astype(float), gamma, q, self.N)
        error = np.abs(p - stable).max() if np.isfinite(p).all() else math.inf
        if error > tolerance:
            raise CancellationError(float(error))
        return np.asarray(np.maximum(p, 0))

    def transient(self, *, start: ArrayLike, times: ArrayLike) -> Floats:
        """How a distribution relaxes to the steady state. The rates must be numbers.

        The equations for G(t) are summed as Taylor series in decimal arithmetic, with as many
        extra digits as the transforms to and from the modes can cancel.

        Parameters
        ----------
        start : array, shape (M + 1, N + 1)
            p(m, n) at time 0. It sums to 1.
        times : sequence of float
            In receptor lifetimes.

        Returns
        -------
        ndarray, shape (times, M + 1, N + 1)
            p(m, n) at each time.
        """
        times = checks.numbers("times", times)
        shape = (self.M + 1, self.N + 1)
        flat = checks.numbers("start", np.ravel(start), high=1)
        if np.shape(start) != shape or abs(flat.sum() - 1) > 1e-9:
            raise ValueError(f"start must be a table p(m, n) of shape {shape} that sums to 1")
        _, alpha, gamma, beta_bar = self._as(float)
        # No eigenvalue exceeds twice the largest rate of leaving a state.
        fastest = 2 * (self.M * max(alpha, 1) + self.N * gamma * max(1, *self._beta_m))
        what = f"A transient to t={times.max():g} with M={self.M} and N={self.N}"
        remedy = "Use shorter times or fewer molecules, or Model.step_response() for the mean."
        checks.within_time(what, 3e-6 * flat.size * self.M * fastest * times.max(), remedy)
        lost = self.M * math.log10(4 * (1 + alpha)) + self.N * math.log10(4 * (1 + beta_bar))
        with localcontext(prec=SPARE_DIGITS + math.ceil(lost)):
            return self._evolve(flat.reshape(shape), times, float(fastest))

    def _evolve(self, start: Floats, times: Floats, fastest: float) -> Floats:
        """`transient`, at the present decimal precision. No mode decays faster than `fastest`."""
        Gamma, alpha, gamma, beta_bar = self._as(lambda x: Decimal(x.numerator) / x.denominator)
        j, k = np.arange(self.M + 1).astype(object), np.arange(self.N + 1).astype(object)
        decay = (j * (alpha + 1))[:, None] + k * gamma * (beta_bar + 1)

        def derivative(G: Exact) -> Exact:
            mixed = G * k
            mixed[:, 1:] -= G[:, :-1] * (self.N - k[:-1])
            return -decay * G - _times(Gamma, mixed) * gamma

        p = np.vectorize(Decimal)(start)
        G = left_modes(self.M, alpha) @ p @ left_modes(self.N, beta_bar).T
        over_m, over_n = right_modes(self.M, alpha), right_modes(self.N, beta_bar)
        now, result = 0.0, np.empty((times.size, *start.shape))
        for index in np.argsort(times):
            steps = math.ceil((times[index] - now) * fastest / LONGEST_STEP)
            reach = (times[index] - now) * fastest / max(steps, 1)
            for _ in range(steps):
                # In the basis of m and n, a term is at most reach^order / order!.
                term, order, bound = G, 0, 1.0
                while bound > 1e-20:  # well below a double's last digit
                    order += 1
                    bound *= reach / order
                    term = derivative(term) * (Decimal(reach / fastest) / order)
                    G = G + term
            now = times[index]
            result[index] = over_m @ G @ over_n.T
        return np.maximum(result, 0)
