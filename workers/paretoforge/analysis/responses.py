"""What gives the objectives and constraints of any design: the problem itself, or models of its trials."""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import numpy as np
from threadpoolctl import threadpool_limits

from paretoforge.analysis.documents import NotAnalysableError
from paretoforge.analysis.sampling import Patience
from paretoforge.analysis.stand_in import StandIn
from paretoforge.analysis.table import Table, equality_tolerances, points_of, spread_out
from paretoforge.errors import Fault, show_some
from paretoforge.problems.base import Problem
from paretoforge.problems.external import ExternalProblem
from paretoforge.support.arrays import Floats, Ints
from paretoforge.support.jit import working_seconds

#: A share is off by up to about as much as the fit falls short of 1.
POOR_FIT = 0.9

_FEWEST_TRIALS, _TRIALS_A_GENE = 10, 2
_MOST_MODELLED_GENES = 200
#: Models of up to this many outputs learn from the most trials. With more outputs, each gets fewer.
_FEW_OUTPUTS = 4
_MOST_TRIALS, _MOST_FITTED = 1000, 300
#: A model of one design's surroundings needs fewer trials, and is asked about more designs.
_MOST_LOCAL_TRIALS = 450
_NEAREST_SHARE = 2 / 3


@contextmanager
def computing() -> Iterator[None]:
    """More threads would make the answer depend on the number of cores. NaN is dealt with where it shows."""
    with threadpool_limits(1, user_api="blas"), np.errstate(all="ignore"):
        yield


class Response:
    """The problem itself."""

    def __init__(self, problem: Problem) -> None:
        self.names = [*(objective.name for objective in problem.objectives), *problem.constraints]
        self.fits: list[float | None] = [None] * len(self.names)
        #: How many trials the models learnt from.
        self.n_trials: int | None = None
        self.warnings: list[str] = []
        self._problem = problem

    def evaluate(self, values: Floats) -> Floats:
        """The objectives and then the constraints, with a row for each design."""
        f, g = self._problem.evaluate(np.ascontiguousarray(values))
        return np.hstack((f, self._forgiven(values, g)))

    def _forgiven(self, values: Floats, g: Floats) -> Floats:
        """Formula constraints are judged as the job judged them."""
        rounding = self._problem.rounding
        return rounding.forgive(values, g) if rounding else g


class ModelledResponse(Response):
    """A model for each output of the simulator. Formula constraints are still evaluated."""

    def __init__(
        self, problem: ExternalProblem, table: Table, patience: Patience, near: Floats | None = None
    ) -> None:
        """The models are of the whole space, or above all of the surroundings of the design `near`."""
        super().__init__(problem)
        _check_enough(problem, table)
        self._space = problem.space.stretched()
        is_known = np.append(np.zeros(len(problem.objectives), bool), problem.constraint_bounds.known)
        self._known = np.flatnonzero(is_known)
        #: The outputs that have a model.
        self.modelled = np.flatnonzero(~is_known)
        self._tolerances = equality_tolerances(problem)
        #: Near one design the model's doubt counts too, and a smoother one is too sure of itself.
        self._may_smooth = near is None

        points = points_of(self._space, table.values)
        thrift = min(1.0, math.sqrt(_FEW_OUTPUTS / len(self.modelled)))
        rows = np.random.default_rng(0).permutation(self._rows_to_learn(points, near, thrift))
        self.n_trials = len(rows)
        self._stand_ins = self._learn(points[rows], table.y[rows], round(_MOST_FITTED * thrift), patience)
        for column, stand_in in zip(self.modelled, self._stand_ins, strict=True):
            self.fits[column] = stand_in.fit
        self.warnings = self._cautions(table)

    def evaluate(self, values: Floats) -> Floats:
        """The models' medians, for designs within the bounds."""
        points = points_of(self._space, values)
        return self._outputs(values, np.column_stack([each.mean(points) for each in self._stand_ins]))

    def at_scores(self, values: Floats, scores: Iterable[Floats | float]) -> list[Floats]:
        """The outputs if each model errs by so many deviations: one number, or one for each design and model.

        Beyond a bound, a model goes on in a straight line from within.
        """
        lower, upper = self._space.bounds
        edge = values.clip(lower, upper)
        is_outside = (edge != values).any(axis=1)
        mirrored = points_of(self._space, (2 * edge - values).clip(lower, upper))
        on_edge = points_of(self._space, edge[is_outside])
        means, deviations = np.empty((2, len(values), len(self._stand_ins)))
        for at, stand_in in enumerate(self._stand_ins):
            means[:, at], deviations[:, at] = stand_in.belief(mirrored)
            if len(on_edge):
                means[is_outside, at] = 2 * stand_in.mean(on_edge) - means[is_outside, at]
        return [self._outputs(values, means + deviations * score) for score in scores]

    def _outputs(self, values: Floats, warped: Floats) -> Floats:
        reported = np.column_stack([each.unwarped(warped[:, at]) for at, each in enumerate(self._stand_ins)])
        y = np.empty((len(values), len(self.names)))
        is_equality = ~np.isnan(self._tolerances)
        y[:, self.modelled] = np.where(is_equality, np.abs(reported) - self._tolerances, reported)
        known = self._problem.known_constraints(np.ascontiguousarray(values))
        y[:, self._known] = self._forgiven(values, known)
        return y

    def _rows_to_learn(self, points: Floats, near: Floats | None, thrift: float) -> Ints:
        if near is None:
            return spread_out(points, round(_MOST_TRIALS * thrift), first=np.array([0]))
        count = round(_MOST_LOCAL_TRIALS * thrift)
        offsets = points - points_of(self._space, near[None])
        distances = (np.where(self._space.unordered, offsets != 0, offsets) ** 2).sum(axis=1)
        nearest = distances.argsort(kind="stable")[: round(count * _NEAREST_SHARE)]
        return spread_out(points, count, first=nearest)

    def _learn(self, points: Floats, y: Floats, most_fitted: int, patience: Patience) -> list[StandIn]:
        stand_ins, least_seconds = [], math.inf
        for at, column in enumerate(self.modelled.tolist()):
            started = working_seconds()
            limits = self._limits(column, self._tolerances[at])
            stand_in = StandIn.learn(
                points, self._space.unordered, y[:, at], limits, most_fitted, may_smooth=self._may_smooth
            )
            stand_ins.append(stand_in)
            if np.ptp(y[:, at]):  # A constant takes no time.
                least_seconds = min(least_seconds, working_seconds() - started)
                n_left = len(self.modelled) - len(stand_ins)
                patience.check(n_left * least_seconds, f"Modelling {len(self.modelled):,} outputs")
        return stand_ins

    def _limits(self, column: int, tolerance: float) -> Floats:
        """The values with which an output is compared."""
        constraint = column - len(self._problem.objectives)
        if constraint < 0:
            return np.empty(0)
        if not math.isnan(tolerance):
            return np.array([-tolerance, tolerance])
        bounds = self._problem.constraint_bounds
        limits = np.array([bounds.lower[constraint], bounds.upper[constraint]])
        return limits[np.isfinite(limits)]

    def _cautions(self, table: Table) -> list[str]:
        warnings = []
        fits = [(name, fit) for name, fit in zip(self.names, self.fits, strict=True) if fit is not None]
        if poor := [name for name, fit in fits if fit < POOR_FIT]:
            warnings.append(
                f"The models of {show_some(poor)} predict unseen trials poorly (R² below {POOR_FIT}), so "
                "take their figures as rough. More trials would help: extend the job."
            )
        if constant := [self.names[at] for at in self.modelled[np.ptp(table.y, axis=0) == 0]]:
            warnings.append(f"No trial has changed {show_some(constant)}, so it is taken to be constant.")
        if table.n_failed:
            n_runs = table.n_failed + len(table.y)
            warnings.append(
                f"{table.n_failed:,} of {n_runs:,} trials failed. The models know nothing of that, and "
                "assume that every design can be run."
            )
        return warnings


def _check_enough(problem: ExternalProblem, table: Table) -> None:
    n_genes = problem.space.n_genes
    if n_genes > _MOST_MODELLED_GENES:
        message = (
            f"A simulator can be modelled in at most {_MOST_MODELLED_GENES} variables; this one has "
            f"{n_genes:,}. Fix some of them, or write the problem as formulas or a plugin."
        )
        raise NotAnalysableError(Fault("", message))
    needed = int(min(max(_FEWEST_TRIALS, _TRIALS_A_GENE * n_genes), max(problem.space.size, 3)))
    if len(table.y) < needed:
        message = (
            f"A model of this simulator needs at least {needed} trials with results, and the job has "
            f"{len(table.y)}. About {max(needed, 10 * n_genes)} usually give a good one. Run more trials, "
            "extend the job, or give earlier results in start_from."
        )
        raise NotAnalysableError(Fault("", message))
