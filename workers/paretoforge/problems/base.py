"""What every kind of problem offers to the runner."""

import functools
import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from paretoforge.designs.constraints import ConstraintBounds
from paretoforge.designs.objectives import Objective
from paretoforge.designs.shape import Shape
from paretoforge.designs.space import Space
from paretoforge.errors import invalid
from paretoforge.problems.outputs import Quantity
from paretoforge.problems.rules.rounding import Rounding
from paretoforge.problems.rules.rule import Rules
from paretoforge.support.arrays import Floats, Json
from paretoforge.validation.schema import Schema


class Problem(ABC):
    """Variables, objectives, constraints and a way to evaluate them.

    The constructor takes what `schema` loaded, and raises `SpecError` for all that the schema cannot see.
    The web process calls it to validate a job, so it must be quick and must call no kernel.
    """

    description: ClassVar[str]
    #: The fields of this kind of problem, other than `type`.
    schema: ClassVar[type[Schema]]
    #: Whether a client evaluates, through ask and tell.
    external: ClassVar[bool] = False
    #: Small problems (each with its `type`) that between them call every kernel of this kind.
    warm_up: ClassVar[Sequence[Json]] = ()
    #: The `TypedDict`s that `details` and `summary` return, if they have any, for OpenAPI.
    details_type: ClassVar[type | None] = None
    summary_type: ClassVar[type | None] = None

    #: The problem's fields with every default filled in. Building from it gives the same problem.
    spec: Json
    space: Space
    objectives: Sequence[Objective]
    constraints: Sequence[str] = ()
    #: The result's `outputs`, which `quantity_values` computes.
    quantities: Sequence[Quantity] = ()
    warnings: Sequence[str] = ()
    #: What its formula constraints demand, if it has any, and those constraints' names.
    rules: Rules | None = None
    formula_constraints: Sequence[str] = ()
    has_reference_front: bool = False
    #: Two rows with the best and the worst values on the front, if they are published and the front is not.
    ideal_and_nadir: Floats | None = None
    #: Whether a new design is handed out whenever budget remains, however many trials are out.
    asynchronous: bool = False

    @abstractmethod
    def __init__(self, spec: Json) -> None: ...

    @abstractmethod
    def evaluate(self, values: Floats) -> tuple[Floats, Floats]:
        """Objectives in the user's signs, and constraints (`g <= 0` is feasible), one row a design.

        `values` is C-contiguous and must not be written to. A row's result must not depend on the other
        rows. NaN or infinity marks a row as failed.
        """

    @property
    def nominal(self) -> "Problem":
        """The problem as it was declared, without the constraint that a robust search adds."""
        return self

    @property
    def least_piece_microseconds(self) -> float:
        """The shortest piece of a batch that is worth a thread.

        Unless it is infinite, several threads may be in `evaluate` at once, which should release the GIL.
        """
        return math.inf

    @property
    def constraint_bounds(self) -> ConstraintBounds:
        return ConstraintBounds.at_most_zero(len(self.constraints))

    @functools.cached_property
    def rounding(self) -> Rounding | None:
        """For the rules that real variables are moved onto, if there are any."""
        kept = self.rules.kept_by_reals if self.rules else []
        return Rounding(self.space, self.rules, kept) if self.rules and kept else None

    def known_constraints(self, values: Floats) -> Floats:
        """The columns of `g` that `constraint_bounds` marks as known, without running the designs."""
        return np.empty((len(values), 0))

    def reference_front(self) -> Floats:
        """Points on the true front, in the user's signs. Only called if `has_reference_front`."""
        raise NotImplementedError

    def quantity_values(self, values: Floats) -> Floats:
        """The columns of the `quantities`, one row a design. Only called if there are any."""
        raise NotImplementedError

    def details(self, values: Floats) -> Json:
        """What more there is to say about one design, beyond its objectives and constraints."""
        return {}

    def summary(self, values: Floats, f: Floats, g: Floats, *, final: bool) -> Json:
        """What more there is to say about a front (`f` in the user's signs): the result's `details`."""
        return {}

    def needs_recheck(self, values: Floats) -> bool:
        """Whether a check that is too costly for the search refutes some of the front, given in its order."""
        return False

    def rechecked(self, values: Floats, g: Floats) -> Floats:
        """`g` for feasible designs, after that check."""
        return g

    def front_warnings(self, values: Floats) -> list[str]:
        """Doubts about the feasible front that a run ends with."""
        return []

    def export(self, values: Floats, file_format: str) -> bytes:
        """One design as a file."""
        raise invalid("format", f'Only pipe networks and pump schedules can be exported as "{file_format}".')

    @property
    def default_evaluations(self) -> int:
        """The budget of a job that sets none."""
        further_objectives = max(0, len(self.objectives) - 2)
        return min(200_000, 20_000 + 1_000 * self.space.n_genes + 5_000 * further_objectives)

    @property
    def default_search_evaluations(self) -> int:
        """The same for the problem's own search, which may have cheaper ways to evaluate."""
        return self.default_evaluations

    @property
    def shape(self) -> Shape:
        return Shape(
            n_objectives=len(self.objectives),
            n_constraints=len(self.constraints),
            levels=self.space.levels,
            unordered=self.space.unordered,
            spans=self.space.spans,
            origins=self.space.origins,
            constraint_bounds=self.constraint_bounds,
            binaries=self.space.binaries,
            permutations=self.space.permutations,
            simplexes=self.space.simplexes,
            canonical=self.space.canonical,
            active=self.space.active if self.space.conditions else None,
        )
