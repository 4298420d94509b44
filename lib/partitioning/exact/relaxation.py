"""The mean activity of one compartment after a step in the input."""

import numpy as np
from scipy.linalg import expm

from .. import checks
from ..checks import Floats
from ..compiled import one_thread
from . import kernels


def _switch_generator(M: int, q: float) -> Floats:
    m = np.arange(M + 1.0)
    on = (M - m) * q / (1 - q)
    return np.diag(on[:-1], -1) + np.diag(m[1:], 1) - np.diag(on + m)


@one_thread
def activity(couplings: Floats, gamma: float, before: float, after: float, times: Floats) -> Floats:
    """⟨y⟩ at each time.

    With u_m = E[y; m], the equations for p_m and u_m close: dp/dt = Qp and
    du/dt = Qu + γ(β p - (1 + β) u), where Q switches the receptors.
    """
    M = couplings.size - 1
    what = f"A step response of {M:,} receptors in one compartment at {times.size:,} times"
    checks.within_memory(what, 400.0 * M**2, "Use fewer receptors.")
    checks.within_time(what, 1e-8 * M**3 * times.size, "Use fewer receptors or times.")
    decay = np.diag(gamma * (1 + couplings))
    p = kernels.binomial(M, before)
    u = p * kernels.conditional_activity(couplings, gamma, before)
    if after == 1:  # Every receptor turns on at once.
        final = couplings[M] / (1 + couplings[M])
        return final + (u.sum() - final) * np.exp(-decay[M, M] * times)
    switch = _switch_generator(M, after)
    p_end = kernels.binomial(M, after)
    u_end = p_end * kernels.conditional_activity(couplings, gamma, after)
    system = np.block([[switch, 0 * switch], [np.diag(gamma * couplings), switch - decay]])
    slowest = min(1 / (1 - after), gamma)
    # Squaring loses digits in proportion to the spread of the rates.
    if np.abs(system).max() * min(times.max(), 40 / slowest) > 1e9:
        raise ValueError(
            "the rates are too far apart for a step response; bring q_after, beta and gamma "
            "closer to 1/2, 1 and 1, or use q_after=1"
        )
    gap = np.concatenate([p - p_end, u - u_end])
    left = [(expm(system * t) @ gap)[M + 1 :].sum() if t * slowest < 40 else 0 for t in times]
    return u_end.sum() + np.array(left)
