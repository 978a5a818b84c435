"""A Gaussian process that stands in for one output of a simulator, and says how well it does so.

It is the model of the algorithm `surrogate`. Its fit is judged on trials that its hyperparameters have not
seen, each predicted from all the others: Rasmussen and Williams, 2006, equation 5.12. Without the first
precaution, 62 hyperparameters would flatter a table of 70 trials.

Those held-out errors also keep its doubt honest. Its deviations are scaled up to match them, and have a floor
that grows with the distance from the nearest trial. A process alone can decide from a few trials that a
variable does nothing, and is then sure of it.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy.spatial.distance import cdist

from paretoforge.algorithms.surrogate.inputs import Inputs
from paretoforge.algorithms.surrogate.model import Model, Quantity
from paretoforge.algorithms.surrogate.process import inverse, unwhiten_weights
from paretoforge.analysis.smooth import smoothed_if_better
from paretoforge.support.arrays import Bools, Floats, Ints

#: With this many trials, the third of them that is held out is enough to judge by.
_ENOUGH_FOR_ONE_FOLD = 300
#: With fewer trials than this, folds are smaller, since losing a third would change the hyperparameters.
_FEW_TRIALS = 120
#: Correlations in one piece of a prediction, which then stays in the processor's cache.
_CELLS_AT_ONCE = 100_000


class _Floor(NamedTuple):
    """The least deviation, on the warped scale: the held-out `error` at those trials' usual `gap`.

    A model that predicts well errs in proportion to the gap, and one that cannot predict errs alike anywhere.
    """

    error: float
    gap: float
    #: The R² on the warped scale, but at least 0.
    power: float

    def at(self, gaps: Floats) -> Floats:
        return self.error * (gaps / self.gap) ** self.power


@dataclass(frozen=True, eq=False)
class StandIn:
    _model: Model
    #: The process's mean is a weighted sum of correlations.
    _weights: Floats
    #: The cross-validated R².
    fit: float
    #: By how much its errors on unseen trials exceeded its own deviations. At least 1.
    _overconfidence: float
    _floor: _Floor

    @classmethod
    def learn(
        cls,
        points: Floats,
        unordered: Bools,
        y: Floats,
        limits: Floats,
        most_fitted: int,
        *,
        may_smooth: bool = False,
    ) -> Self:
        """The rows must be in random order. Hyperparameters are fitted to at most `most_fitted` of them."""
        inputs = Inputs(np.zeros(len(unordered), np.int64), unordered)
        rows = np.arange(len(y))
        whole = Quantity(inputs, points, y, limits)

        def model_fitted_to(chosen: Ints) -> Model:
            chosen = chosen[:most_fitted]
            parameters = Quantity(inputs, points[chosen], y[chosen], limits).fit()
            model = whole.model(parameters)
            return smoothed_if_better(model, parameters, chosen) if may_smooth and np.ptp(y) else model

        folds = _folds(rows, most_fitted)
        left_out = []
        for fold in folds:
            model = model_fitted_to(np.setdiff1d(rows, fold))
            left_out.append(_left_out(model)[:, fold])
        if len(folds) > 1:
            model = model_fitted_to(rows)
        weights = unwhiten_weights(model.process.factor, model.process.residuals)
        if not np.ptp(y):  # Its process assumes that it may yet vary, by a guessed amount.
            return cls(model, weights, 1.0, 0.0, _Floor(0.0, 1.0, 0.0))

        held_out = np.concatenate(folds)
        predicted, scores = np.hstack(left_out)
        # Each fold may have chosen another warp, so errors are measured on the last one.
        warped, guessed = model.warp(y / model.unit), model.warp(predicted / model.unit)
        gaps = np.partition(cdist(points[held_out], points), 1, axis=1)[:, 1]  # The nearest is itself.
        floor = _Floor(
            error=_typical(warped[held_out] - guessed),
            gap=_typical(gaps) or 1.0,
            power=max(_r_squared(warped[held_out], guessed, warped), 0.0),
        )
        return cls(model, weights, _r_squared(y[held_out], predicted, y), max(1.0, _typical(scores)), floor)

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
        pieces = self._pieces(points)
        mean, deviation = np.hstack([process.predict(piece) for piece in pieces])
        with_noise = np.sqrt(deviation**2 + self._model.noise * process.variance)
        gaps = np.concatenate([_gaps(piece, process.points) for piece in pieces])
        return mean, np.maximum(self._overconfidence * with_noise, self._floor.at(gaps))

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


def _left_out(model: Model) -> Floats:
    """Two rows: what the others predict for each trial, and its error in the model's own deviations."""
    process = model.process
    precisions = inverse(process.factor).diagonal()
    errors = unwhiten_weights(process.factor, process.residuals) / precisions
    warped = process.mean + process.factor @ process.residuals
    return np.array([_unwarped(model, warped - errors), errors * np.sqrt(precisions / process.variance)])


def _unwarped(model: Model, warped: Floats) -> Floats:
    return np.maximum(model.warp.undo(warped) * model.unit, model.floor)


def _r_squared(observed: Floats, predicted: Floats, every: Floats) -> float:
    """Errors are compared with those of guessing the mean of `every` value."""
    unit = np.abs(every).max()
    errors = np.mean(((observed - predicted) / unit) ** 2)
    spread = np.mean((observed / unit - np.mean(every / unit)) ** 2)
    return float(np.nan_to_num(1 - errors / spread, nan=0.0).clip(-1000, 1))


def _typical(numbers: Floats) -> float:
    """Their root mean square."""
    return float(np.sqrt(np.mean(numbers**2)))


def _gaps(points: Floats, known: Floats) -> Floats:
    """Each point's distance from the nearest known one. A matrix product is far quicker than `cdist`."""
    squares = points @ (-2 * known.T) + (known**2).sum(axis=1)
    return np.sqrt(np.abs(squares.min(axis=1) + (points**2).sum(axis=1)))
