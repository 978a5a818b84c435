"""A smoother Gaussian process, for an output that it predicts clearly better than the search's model does.

A Matérn process suits a search, but rounds off the peaks of a smooth, wavy output, and so understates the
variables that make them. A squared exponential one keeps them. It can swing wildly where there are no trials,
so it is taken only if the two nearly agree all over the bounds.
"""

import itertools
from dataclasses import replace

import numpy as np

from paretoforge.algorithms.surrogate.covariance import Covariance, Placed
from paretoforge.algorithms.surrogate.model import Model
from paretoforge.algorithms.surrogate.process import Process, cholesky, inverse, unwhiten_weights, whiten
from paretoforge.analysis.sampling import Points
from paretoforge.support.arrays import Floats, Ints

#: What is tried: lengths as shares of the Matérn ones, and the noise's variance over the signal's.
_SHORTENINGS, _NOISES = (0.4, 0.52, 0.66, 0.85), (1e-8, 1e-4)
#: Its squared errors must be below this share of the Matérn ones.
_CLEARLY_BETTER = 0.8
#: The two may differ by this share of the variance over the bounds.
_MOST_DISAGREEMENT = 0.1
_N_COMPARED = 256


class _SquaredExponential(Covariance):
    def between(self, first: Placed, second: Placed) -> Floats:
        r = self._distances(first, second)  # In lengths over the square root of 5.
        return np.exp(r * r / -10)


def smoothed_if_better(model: Model, parameters: Floats, judges: Ints) -> Model:
    """`parameters` are the model's hyperparameters. Only the trials `judges` have a say."""
    rough, unordered = model.process, model.inputs.unordered
    warped = rough.mean + rough.factor @ rough.residuals
    log_lengths, bends = parameters[:-2].reshape(2, -1)

    def error(covariance: Covariance, noise: float) -> float:
        return _left_out_error(_process(covariance, noise, rough.points[judges], warped[judges]))

    covariances = [_SquaredExponential(unordered, np.exp(log_lengths) * by, bends, 0) for by in _SHORTENINGS]
    errors = {each: error(*each) for each in itertools.product(covariances, _NOISES)}
    covariance, noise = min(errors, key=errors.__getitem__)
    if not errors[covariance, noise] < _CLEARLY_BETTER * error(rough.covariance, model.noise):
        return model

    smooth = _process(covariance, noise, rough.points, warped)
    everywhere = Points(len(unordered)).take(_N_COMPARED)
    # A choice has values only at its options.
    everywhere[:, unordered] = np.resize(rough.points[:, unordered], (_N_COMPARED, unordered.sum()))
    before, after = rough.predict(everywhere)[0], smooth.predict(everywhere)[0]
    if np.mean((after - before) ** 2) > _MOST_DISAGREEMENT * before.var():
        return model
    return replace(model, process=smooth, noise=noise)


def _process(covariance: Covariance, noise: float, points: Floats, y: Floats) -> Process:
    factor = cholesky(covariance.among(points), noise)
    residuals = whiten(factor, y - y.mean())
    return Process(covariance, points, factor, residuals, float(y.mean()), float(np.mean(residuals**2)))


def _left_out_error(process: Process) -> float:
    """The mean squared error when each trial is predicted from the others."""
    errors = unwhiten_weights(process.factor, process.residuals) / inverse(process.factor).diagonal()
    return float(np.mean(errors**2))
