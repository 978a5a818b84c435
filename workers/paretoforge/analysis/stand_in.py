"""A Gaussian process that stands in for one output of a simulator, and says how well it does so.

It is the model of the algorithm `surrogate`. Its fit is judged on trials that its hyperparameters have not
seen, each predicted from all the others: Rasmussen and Williams, 2006, equation 5.12. Without the first
precaution, 62 hyperparameters would flatter a table of 70 trials.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from paretoforge.algorithms.surrogate.inputs import Inputs
from paretoforge.algorithms.surrogate.model import Model, Quantity
from paretoforge.algorithms.surrogate.process import inverse, unwhiten_weights
from paretoforge.support.arrays import Bools, Floats, Ints

#: With this many trials, the third of them that is held out is enough to judge by.
_ENOUGH_FOR_ONE_FOLD = 300
#: With fewer trials than this, folds are smaller, since losing a third would change the hyperparameters.
_FEW_TRIALS = 120
#: Correlations in one piece of a prediction, which then stays in the processor's cache.
_CELLS_AT_ONCE = 100_000


@dataclass(frozen=True, eq=False)
class StandIn:
    _model: Model
    #: The process's mean is a weighted sum of correlations.
    _weights: Floats
    #: The cross-validated R².
    fit: float
    #: By how much its errors on unseen trials exceeded its own deviations. At least 1.
    _overconfidence: float

    @classmethod
    def learn(cls, points: Floats, unordered: Bools, y: Floats, limits: Floats, most_fitted: int) -> Self:
        """The rows must be in random order. Hyperparameters are fitted to at most `most_fitted` of them."""
        inputs = Inputs(np.zeros(len(unordered), np.int64), unordered)
        rows = np.arange(len(y))
        whole = Quantity(inputs, points, y, limits)

        def model_fitted_to(chosen: Ints) -> Model:
            chosen = chosen[:most_fitted]
            return whole.model(Quantity(inputs, points[chosen], y[chosen], limits).fit())

        folds = _folds(rows, most_fitted)
        predicted, scores = [], []
        for fold in folds:
            model = model_fitted_to(np.setdiff1d(rows, fold))
            medians, errors = _left_out(model)
            predicted.append(medians[fold])
            scores.append(errors[fold])
        if len(folds) > 1:
            model = model_fitted_to(rows)
        fit = _r_squared(y[np.concatenate(folds)], np.concatenate(predicted), y)
        overconfidence = max(1.0, float(np.sqrt(np.mean(np.concatenate(scores) ** 2))))
        if not np.ptp(y):  # Its model assumes that it may yet vary, by a guessed amount.
            overconfidence = 0.0
        weights = unwhiten_weights(model.process.factor, model.process.residuals)
        return cls(model, weights, fit, overconfidence)

    def mean(self, points: Floats) -> Floats:
        """On the warped scale, on which errors are normal."""
        process = self._model.process
        known = process.covariance.place(process.points)
        parts = [
            process.covariance.between(process.covariance.place(piece), known) @ self._weights
            for piece in self._pieces(points)
        ]
        return process.mean + np.concatenate(parts)

    def belief(self, points: Floats) -> tuple[Floats, Floats]:
        """The mean and the deviation of what a run would give, on the warped scale."""
        process = self._model.process
        mean, deviation = map(np.concatenate, zip(*map(process.predict, self._pieces(points)), strict=True))
        with_noise = np.sqrt(deviation**2 + self._model.noise * process.variance)
        return mean, self._overconfidence * with_noise

    def unwarped(self, warped: Floats) -> Floats:
        return _unwarped(self._model, warped)

    def _pieces(self, points: Floats) -> list[Floats]:
        size = max(_CELLS_AT_ONCE // len(self._weights), 1)
        return [points[first : first + size] for first in range(0, len(points), size)]


def _folds(rows: Ints, most_fitted: int) -> list[Ints]:
    """The rows to hold out in turn."""
    if len(rows) >= _ENOUGH_FOR_ONE_FOLD:
        return [rows[min(most_fitted, 2 * len(rows) // 3) :]]
    return np.array_split(rows, 6 if len(rows) < _FEW_TRIALS else 3)


def _left_out(model: Model) -> tuple[Floats, Floats]:
    """For each trial, what the others predict, and the error of that in the model's own deviations."""
    process = model.process
    precisions = inverse(process.factor).diagonal()
    errors = unwhiten_weights(process.factor, process.residuals) / precisions
    warped = process.mean + process.factor @ process.residuals
    return _unwarped(model, warped - errors), errors * np.sqrt(precisions / process.variance)


def _unwarped(model: Model, warped: Floats) -> Floats:
    return np.maximum(model.warp.undo(warped) * model.unit, model.floor)


def _r_squared(observed: Floats, predicted: Floats, every: Floats) -> float:
    """1 if nothing varies. Errors are compared with those of guessing the mean of `every` value."""
    if not np.ptp(every):
        return 1.0
    unit = np.abs(every).max()
    errors = np.mean(((observed - predicted) / unit) ** 2)
    spread = np.mean((observed / unit - np.mean(every / unit)) ** 2)
    return float(np.nan_to_num(1 - errors / spread, nan=0.0).clip(-1000, 1))
