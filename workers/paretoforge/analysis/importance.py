"""Each variable's total Sobol index: the share of an output's variance in which it has a part.

The estimator is that of Jansen, Computer Physics Communications 117:35-43, 1999: half the mean squared change
when only that variable is drawn again. It is divided by the variance of those same pairs of designs, so that
an extreme design counts alike above and below the line, and a pair that failed can be left out of both.

Variables are drawn evenly over their bounds, on their own scales, whatever the constraints say.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from paretoforge.analysis.documents import ImportanceDocument, ImportanceItem, NotAnalysableError
from paretoforge.analysis.factors import Factor, factors_of
from paretoforge.analysis.responses import POOR_FIT, ModelledResponse, Response, computing
from paretoforge.analysis.sampling import Patience, Points, power_of_two_within, sampled
from paretoforge.analysis.table import table_of
from paretoforge.designs.space import Space
from paretoforge.errors import Fault, show_some
from paretoforge.problems.base import Problem
from paretoforge.problems.external import ExternalProblem
from paretoforge.results.trials import TrialItem
from paretoforge.support.arrays import Floats

_FEWEST_SAMPLES, _MOST_SAMPLES = 32, 2**15
_MOST_FACTORS, _MOST_SHARES = 1000, 100_000
#: Limits on the values of all designs, on their outputs, on the values in one call, and on the models'
#: correlations between a design and a trial.
_MOST_VALUES, _MOST_OUTPUTS, _VALUES_AT_ONCE, _MOST_CORRELATIONS = 2e7, 4e6, 500_000, 1.2e8
_FEWEST_MODEL_SAMPLES = 256
_FEWEST_PAIRS = 16
#: A variance is extreme if this share of the samples makes that share of it.
_TAIL, _TAIL_VARIANCE = 0.01, 0.75
_LARGE_ERROR = 0.05
#: Trials cover the bounds thinly if a model's doubt there is more than this share of its variance.
_LARGE_DOUBT = 0.25
#: Rounding changes a value by this share, or a difference by up to this much in so many binary digits.
_ROUNDING, _LARGEST_CANCELLED, _FEW_DIGITS = 1e-14, 1e-6, 8


class _Estimate(NamedTuple):
    """Of one output. `shares` is None if too few designs could be evaluated."""

    shares: Floats | None
    failed_share: float
    #: The largest standard error of a share, were the points random. Sobol's do better.
    error: float = 0.0
    is_constant: bool = False
    is_extreme: bool = False


def estimate_importance(
    problem: Problem, trials: Iterable[TrialItem], most_seconds: float
) -> ImportanceDocument:
    patience = Patience(most_seconds)
    factors = factors_of(problem.space)
    free = [factor for factor in factors if factor.is_free]
    _check_size(len(factors), len(problem.objectives) + len(problem.constraints))
    with computing():
        response = Response(problem)
        if isinstance(problem, ExternalProblem):
            response = ModelledResponse(problem, table_of(problem, trials), patience)
        y = _outputs(problem.space, free, response, patience)
        estimates = [_estimate(y[:, :, at]) for at in range(len(response.names))]
        warnings = [*response.warnings, *_cautions(response, estimates, len(y))]
        if isinstance(response, ModelledResponse):
            warnings += _coverage_cautions(problem.space, response)

    items: list[ImportanceItem] = [
        {
            "name": name,
            "kind": "objective" if at < len(problem.objectives) else "constraint",
            "importance": _by_name(estimates[at].shares, factors, free),
            "fit": response.fits[at],
        }
        for at, name in enumerate(response.names)
    ]
    return {"items": items, "samples": len(y), "trials": response.n_trials, "warnings": warnings}


def _check_size(n_factors: int, n_outputs: int) -> None:
    if n_factors > _MOST_FACTORS or n_factors * n_outputs > _MOST_SHARES:
        message = (
            f"Importance takes at most {_MOST_FACTORS:,} variables, and {_MOST_SHARES:,} shares in all. This "
            f"problem has {n_factors:,} variables, and {n_outputs:,} objectives and constraints. A long "
            "vector counts as one variable."
        )
        raise NotAnalysableError(Fault("", message))


class _Designs:
    """The genes of the designs, in order. A sample is one design, and then a copy for each factor.

    They come in any numbers, so that a slow problem is found out before it has been given a whole sample.
    """

    def __init__(self, n_genes: int, factors: Sequence[Factor]) -> None:
        self._points = Points(2 * n_genes)
        #: For each gene, the place within a sample of the copy in which it is drawn again.
        self._redrawn_at = np.zeros(n_genes, np.int64)
        for at, factor in enumerate(factors, 1):
            self._redrawn_at[factor.genes] = at
        self._in_a_sample = 1 + len(factors)
        #: The sample that is under way, and how many of its designs have been taken.
        self._current, self._n_taken = self._points.take(1), 0

    def take(self, count: int) -> Floats:
        samples, places = np.divmod(self._n_taken + np.arange(count), self._in_a_sample)
        points = np.vstack((self._current, self._points.take(int(samples[-1]))))
        self._current, self._n_taken = points[-1:], int(places[-1]) + 1
        first, second = np.hsplit(points, 2)
        return np.where(places[:, None] == self._redrawn_at, second[samples], first[samples])


def _outputs(space: Space, factors: Sequence[Factor], response: Response, patience: Patience) -> Floats:
    """Shape (samples, 1 + factors, outputs): of a design, and then with each factor drawn again."""
    designs, in_a_sample = _Designs(space.n_genes, factors), 1 + len(factors)
    affordable = min(_MOST_VALUES / space.n_columns, _MOST_OUTPUTS / len(response.names)) / in_a_sample
    fewest = _FEWEST_SAMPLES
    wanted = power_of_two_within(affordable, fewest, _MOST_SAMPLES)
    if isinstance(response, ModelledResponse) and response.n_trials:
        for_models = _MOST_CORRELATIONS / (in_a_sample * response.n_trials * len(response.modelled))
        # A model's cost is known, so the clock need not decide, and the answer always repeats.
        fewest = wanted = power_of_two_within(for_models, _FEWEST_MODEL_SAMPLES, wanted)
    y = sampled(
        lambda count: response.evaluate(space.decode(designs.take(count))),
        fewest=fewest * in_a_sample,
        wanted=wanted * in_a_sample,
        at_once=max(_VALUES_AT_ONCE // space.n_columns, 1),
        patience=patience,
    )
    n_samples = len(y) // in_a_sample
    return y[: n_samples * in_a_sample].reshape(n_samples, in_a_sample, -1)


def _estimate(y: Floats) -> _Estimate:
    """`y` is one output, in the shape (samples, 1 + factors)."""
    is_finite = np.isfinite(y)
    failed_share = float(1 - is_finite.mean())
    is_pair = is_finite[:, :1] & is_finite[:, 1:]
    n_pairs = is_pair.sum(axis=0)
    if not is_finite.any() or (n_pairs < _FEWEST_PAIRS).any():
        return _Estimate(None, failed_share)
    if _is_constant(y[is_finite]):
        return _Estimate(np.zeros(len(n_pairs)), failed_share, is_constant=True)

    y = y / np.abs(y[is_finite]).max()  # So that no square overflows.
    before, after = np.where(is_pair, y[:, :1], 0), np.where(is_pair, y[:, 1:], 0)
    means = (before + after).sum(axis=0) / (2 * n_pairs)
    changes = (before - after) ** 2 / 2
    variances = is_pair * ((before - means) ** 2 + (after - means) ** 2) / 2
    totals = np.maximum(variances.sum(axis=0), np.finfo(float).tiny)
    shares = changes.sum(axis=0) / totals
    errors = np.sqrt(((changes - shares * variances) ** 2).sum(axis=0)) / totals

    by_sample = np.sort(variances.sum(axis=1))
    in_tail = by_sample[-math.ceil(_TAIL * len(y)) :].sum()
    is_extreme = bool(in_tail > _TAIL_VARIANCE * by_sample.sum())
    return _Estimate(shares.clip(0, 1), failed_share, float(errors.max()), is_extreme=is_extreme)


def _is_constant(y: Floats) -> bool:
    """Whether it changes only by rounding.

    Where large terms cancel, as in `sum(shares) - 1`, that may be all there is of the value. Such changes
    have only a few binary digits, unlike those of a quantity that is simply small.
    """
    changes = y - y[0]
    largest = np.abs(changes).max()
    if largest <= _ROUNDING * np.abs(y).max():
        return True
    if largest > _LARGEST_CANCELLED:
        return False
    digits = np.ldexp(np.frexp(changes[changes != 0])[0], _FEW_DIGITS)
    return bool(np.mean(digits == digits.round()) > 0.5)


def _by_name(shares: Floats | None, factors: Sequence[Factor], free: Sequence[Factor]) -> dict[str, float]:
    if shares is None:
        return {}
    of_free = {factor.name: round(share, 6) for factor, share in zip(free, shares.tolist(), strict=True)}
    return {factor.name: of_free.get(factor.name, 0.0) for factor in factors}


def _cautions(response: Response, estimates: Sequence[_Estimate], n_samples: int) -> list[str]:
    named = list(zip(response.names, estimates, response.fits, strict=True))
    warnings = []
    if unknown := [name for name, estimate, _ in named if estimate.shares is None]:
        warnings.append(
            f"{show_some(unknown)} could be evaluated for too few designs within the bounds to give shares. "
            "Narrow the bounds."
        )
    failing = {
        name: each.failed_share for name, each, _ in named if each.failed_share and name not in unknown
    }
    if failing:
        warnings.append(
            f"{show_some(list(failing))} could not be evaluated for up to {100 * max(failing.values()):.2g}% "
            "of the designs within the bounds. The shares describe the others."
        )
    if constant := [name for name, estimate, fit in named if estimate.is_constant and fit is None]:
        warnings.append(f"No variable changed {show_some(constant)}, so every share is 0.")
    if extreme := [name for name, estimate, _ in named if estimate.is_extreme]:
        warnings.append(
            f"A few extreme designs make most of the variance of {show_some(extreme)}, so the shares are "
            "rough and describe that corner of the bounds. Narrower bounds would say more about good designs."
        )
    noisy = {name: each.error for name, each, _ in named if each.error > _LARGE_ERROR and not each.is_extreme}
    if noisy:
        warnings.append(
            f"With only {n_samples:,} samples, the shares of {show_some(list(noisy))} "
            f"may be off by {2 * max(noisy.values()):.1g}."
        )
    return warnings


def _coverage_cautions(space: Space, response: ModelledResponse) -> list[str]:
    """A good fit is no comfort where there are no trials to test it on."""
    values = space.decode(Points(space.n_genes).take(_FEWEST_MODEL_SAMPLES))
    low, median, high = response.at_scores(values, (-1.0, 0.0, 1.0))
    is_doubtful = (((high - low) / 2) ** 2).mean(axis=0) > _LARGE_DOUBT * median.var(axis=0)
    names = [
        name
        for name, fit, doubtful in zip(response.names, response.fits, is_doubtful, strict=True)
        if doubtful and fit is not None and fit >= POOR_FIT
    ]
    if not names:
        return []
    return [
        f"The models of {show_some(names)} fit the trials, but are unsure of the parts of the bounds where "
        "there are few. Take their shares as rough, or add results from all over the bounds."
    ]
