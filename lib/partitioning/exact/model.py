"""The exact model: well-mixed compartments, with or without exchange."""

from collections.abc import Callable
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike

from ..inputs import Inputs, InputsLike, as_inputs, quadrature
from ..response import Response
from ..support import checks
from ..support.checks import Floats
from . import compartment, convergence, exchange, kernels, limits, relaxation, trajectories
from .system import System


@dataclass(frozen=True, kw_only=True)
class Model(System):
    """Receptors that switch effectors in well-mixed compartments, solved exactly.

    Time is in receptor lifetimes. A receptor turns on at rate α and off at rate 1, so it is
    active with probability q = α/(α + 1). An effector turns on at rate γβ_m and off at rate γ.
    With m active receptors in its compartment, β_m = β f(x), where x = πm/M. The output is n, the
    number of active effectors in all compartments together.

    Parameters
    ----------
    M, N : int
        The numbers of receptors and of effectors in the whole system.
    beta : float, default 20
        β, the strength of the coupling, with no unit. If the coupling is linear, it is an
        effector's rate of turning on over that of turning off, when all receptors are active.
    gamma : float, default 1
        γ, an effector's rate of turning off, per receptor lifetime.
    partitions : int, default 1
        π, the number of compartments. With one, the system is mixed.
    exchange : bool, default False
        If true, average over random placements, as when molecules change compartments slowly.
        If false, deal the molecules out in turn.
    phi : float, optional
        φ, which selects Michaelis-Menten coupling, f(x) = x/(x + φ). By default, f(x) = x.
    coupling : function, optional
        Your own f, from one number x ≥ 0 to one number ≥ 0, in place of `phi`.

    Examples
    --------
    A barrier between two pairs of molecules raises the information:

    >>> Model(M=2, N=2).response()
    <Response: 24 inputs, N=2, 0.332... bits>
    >>> Model(M=2, N=2, partitions=2).response()
    <Response: 24 inputs, N=2, 0.4629 bits>
    """

    def __repr__(self) -> str:
        shown = {each.name: getattr(self, each.name) for each in fields(System)}
        shown |= {name: f"{shown[name]:.12g}" for name in ("beta", "gamma")}
        given = [f"{n}={getattr(v, '__name__', v)}" for n, v in shown.items() if v is not None]
        return f"Model({', '.join(given)})"

    def distribution(self, *, q: float | None = None, alpha: float | None = None) -> Floats:
        """The steady state of n, the number of active effectors, at one input.

        Parameters
        ----------
        q : float, optional
            The input, as the probability from 0 to 1 that a receptor is active.
        alpha : float, optional
            The input, as the rate α from 0 to inf, per receptor lifetime. Give either this or `q`.

        Returns
        -------
        ndarray, shape (N + 1,)
            p(n) for n = 0 … N.

        Raises
        ------
        TooLargeError
            If it would take too much time or memory. `moments` reaches much further.

        Examples
        --------
        >>> Model(M=1, N=1, beta=3).distribution(q=1)
        array([0.25, 0.75])
        """
        q = checks.occupancy(q, alpha)
        limits.check_size(self, np.array([q]))
        return self._solver()(q)

    def _solver(self) -> Callable[[float], Floats]:
        """The function from q to p(n). What does not depend on q is worked out once."""
        if self.exchanging:
            average = exchange.Average(self.M, self.N, self.partitions, self.couplings, self.gamma)
            return average.distribution
        groups = [(self.couplings(a), b, count) for (a, b), count in self.compartments().items()]

        def solve(q: float) -> Floats:
            p = np.ones(1)
            for couplings, b, count in groups:
                one = compartment.distribution(couplings, self.gamma, q, b)
                p = np.convolve(p, _convolution_power(one, count))
            return p

        return solve

    def joint(self, *, q: float | None = None, alpha: float | None = None) -> Floats:
        """The steady state of the first compartment's active receptors and effectors, together.

        It needs a model without exchange. With one compartment, that is the whole system.

        Parameters
        ----------
        q : float, optional
            The input, as the probability from 0 to 1 that a receptor is active.
        alpha : float, optional
            The input, as the rate α from 0 to inf, per receptor lifetime. Give either this or `q`.

        Returns
        -------
        ndarray, shape (its receptors + 1, its effectors + 1)
            p(m, n).
        """
        q = checks.occupancy(q, alpha)
        if self.exchanging:
            raise ValueError("joint() needs exchange=False, so that a compartment has one size")
        limits.check_size(self, np.array([q]))
        a, b = next(iter(self.compartments()))
        checks.within_memory(f"p(m, n) for M={a:,}, N={b:,}", 8.0 * a * b, "Use distribution().")
        return compartment.joint(self.couplings(a), self.gamma, q, b)

    def moments(
        self, *, q: float | None = None, alpha: float | None = None, readout_time: float = 0
    ) -> tuple[float, float]:
        """The mean and variance of n, without the distribution, for up to millions of molecules.

        Parameters
        ----------
        q : float, optional
            The input, as the probability from 0 to 1 that a receptor is active.
        alpha : float, optional
            The input, as the rate α from 0 to inf, per receptor lifetime. Give either this or `q`.
        readout_time : float, default 0
            The cell averages n over the past, with the weight exp(−age/`readout_time`). It is in
            receptor lifetimes, and 0 is one instant. With exchange, no molecule changes its
            compartment meanwhile, so the noise of the placement does not average away.

        Returns
        -------
        mean, variance : float
            ⟨n⟩ and σ², for the number of active effectors or for its average.

        Examples
        --------
        >>> Model(M=1000, N=1000, beta=3).moments(q=1)
        (750.0, 187.5)
        >>> round(Model(M=1000, N=1000, beta=3).moments(q=1, readout_time=1)[1], 6)
        37.5
        """
        q = checks.occupancy(q, alpha)
        time = checks.number("readout_time", readout_time)
        # Each group: compartments, effectors in each, and the moments of one effector and of two.
        if self.exchanging:
            pooled = exchange.averaged(self.M, self.partitions, self.couplings, self.gamma, q, time)
            groups: list[tuple[float, ...]] = [(1, self.N, *pooled)]
        else:
            groups = [
                (count, b, *kernels.averaged(self.couplings(a), self.gamma, q, time))
                for (a, b), count in self.compartments().items()
            ]
        mean = sum(count * b * y for count, b, y, _, _ in groups)
        variance = sum(count * b * (own + (b - 1) * pair) for count, b, _, own, pair in groups)
        return mean, max(0.0, variance)

    def mean_field(self, *, q: ArrayLike) -> Floats:
        """The response if the receptors did not fluctuate: βf(q) / (1 + βf(q)).

        Parameters
        ----------
        q : float or sequence of float
            Inputs, each from 0 to 1.

        Returns
        -------
        ndarray, shape (inputs,)
            ⟨n⟩/N at each.
        """
        beta = self._coupling_at(checks.numbers("q", np.atleast_1d(q), high=1))
        return beta / (1 + beta)

    def response(
        self, *, inputs: InputsLike | None = None, progress: Callable[[], object] | None = None
    ) -> Response:
        """The table p(n | q), from which the mean, the noise and the information follow.

        Parameters
        ----------
        inputs : sequence of float, Inputs or function, optional
            Equally likely values of q, values with weights, or a density as a function of q.
            By default, q is uniform on (0, 1). A density is integrated to about 1e-6 bits.
        progress : function, optional
            Called with no argument after each input. It may raise an exception to stop the work.

        Returns
        -------
        Response

        Examples
        --------
        >>> response = Model(M=1, N=1, beta=3).response(inputs=[0, 1])
        >>> response.mean
        array([0.  , 0.75])
        >>> round(response.information(), 3)
        0.549
        """

        def solve(points: Inputs) -> Response:
            limits.check_size(self, points.q)
            rows, distribution = [], self._solver()
            for q in points.q:
                rows.append(distribution(q))
                if progress is not None:
                    progress()
            return Response(q=points.q, weights=points.weights, p=rows)

        if inputs is not None and not callable(inputs):
            return solve(as_inputs(inputs))
        count = convergence.nodes_needed(self.N, self.beta / (self.phi or 1), self.gamma)
        if inputs is None and self.coupling is None:
            return solve(quadrature(count))
        return convergence.refined(solve, inputs, count)

    def step_response(self, *, q_before: float, q_after: float, times: ArrayLike) -> Floats:
        """How the mean follows a sudden change of the input, from a steady state.

        With exchange, it is averaged over placements, and no molecule moves meanwhile.

        Parameters
        ----------
        q_before, q_after : float
            The input before time 0 and from then on, each from 0 to 1.
        times : sequence of float
            Since the step, in receptor lifetimes.

        Returns
        -------
        ndarray, shape (times,)
            ⟨n⟩ at each time.

        Examples
        --------
        >>> model = Model(M=1, N=4, beta=3)
        >>> model.step_response(q_before=0, q_after=1, times=[0, 0.25, 9]).round(2)
        array([0. , 1.9, 3. ])
        """
        before = checks.number("q_before", q_before, high=1)
        after = checks.number("q_after", q_after, high=1)
        times = checks.numbers("times", times)
        if self.exchanging:
            receptors, chances = exchange.likely_counts(self.M, self.partitions)
            groups = list(zip(receptors, self.N * chances, strict=True))
        else:
            groups = [(a, b * count) for (a, b), count in self.compartments().items()]
        couplings = self.couplings(max(a for a, _ in groups))
        parts = [couplings[: a + 1] for a, _ in groups]
        relaxation.check_size(parts, self.gamma, after, times)
        curves = [relaxation.activity(part, self.gamma, before, after, times) for part in parts]
        return np.array([share for _, share in groups]) @ curves

    def trajectory(
        self, *, q: float | None = None, alpha: float | None = None, duration: float, seed: int = 1
    ) -> trajectories.Trajectory:
        """One random history of every molecule in the steady state, event by event.

        With exchange, it is of one random placement.

        Parameters
        ----------
        q : float, optional
            The input, as the probability from 0 to 1 that a receptor is active.
        alpha : float, optional
            The input, as the rate α from 0 to inf, per receptor lifetime. Give either this or `q`.
        duration : float
            In receptor lifetimes.
        seed : int, default 1
            The same seed gives the same history.

        Returns
        -------
        Trajectory
            With `times`, and `m`, `n`, `receptors` and `effectors` at each of them.
        """
        q = checks.occupancy(q, alpha)
        duration = checks.positive("duration", duration)
        return trajectories.simulate(self, q, duration, checks.integer("seed", seed, low=0))


def _convolution_power(p: Floats, count: int) -> Floats:
    """The distribution of a sum of `count` copies, by squaring. All terms are positive."""
    if count == 1:
        return p
    half = _convolution_power(p, count // 2)
    even = np.convolve(half, half)
    return np.convolve(even, p) if count % 2 else even
