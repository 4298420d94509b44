"""Inputs for simulations, and a check from the same run that there were enough of them."""

import numpy as np

from ..information import mutual_information
from ..inputs import Inputs
from ..response import SimulatedResponse
from ..support import checks
from ..support.checks import Floats

MOST = 2047


def nested_inputs(count: int) -> Inputs:
    """Weighted nodes for q uniform on (0, 1), crowded at both ends, where responses change fast.

    This is Fejér's second rule: q = sin²(θ/2) at equal steps of θ between 0 and π. Every second
    node of 63 is the rule for 31, and so on, which `input_error` uses.
    """
    steps = checks.integer("count", count, high=MOST) + 1
    angle = np.pi * np.arange(1, steps) / steps
    odd = np.arange(1, steps, 2)[:, None]
    weights = np.sin(angle) * (np.sin(odd * angle) / odd).sum(axis=0)
    # Stored runs are found by their inputs, and sines differ between processors in the last bit.
    return Inputs((np.sin(angle / 2) ** 2).round(10), np.rint(weights * 2**30))


def thinned(response: SimulatedResponse) -> SimulatedResponse:
    """The same simulation with every second input left out: 31 `nested_inputs` in place of 63."""
    count = response.q.size if isinstance(response, SimulatedResponse) else 0
    full = nested_inputs(count) if count % 2 and 3 <= count <= MOST else None
    is_nested = full and np.allclose([full.q, full.weights], [response.q, response.weights])
    wanted = "a simulation with inputs=nested_inputs(count), for an odd count of 3 or more"
    checks.require(is_nested, "response", wanted, response)
    half = nested_inputs(count // 2)
    description = response.description | {"q": half.q.tolist(), "weights": half.weights.tolist()}
    return SimulatedResponse(counts=response.counts[:, 1::2], description=description)


def input_error(response: SimulatedResponse) -> tuple[float, float]:
    """The bits that are lost with half of the `nested_inputs`, and the standard error of that.

    The rule converges quickly, so the error with all of the inputs is several times smaller.
    """
    half = thinned(response)

    def loss(p: Floats) -> float:
        return mutual_information(p, response.weights) - mutual_information(p[1::2], half.weights)

    return response.information() - half.information(), float(response.standard_error(loss))
