"""Tolerances: how far the variables of a design that is made stray from their nominal values."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from paretoforge.designs.space import Space
from paretoforge.designs.variables.base import Variable, with_columns
from paretoforge.designs.variables.binary import BinaryVariable
from paretoforge.designs.variables.permutation import PermutationVariable
from paretoforge.designs.variables.simplex import SimplexVariable
from paretoforge.errors import Faults, invalid, show, show_some, suggest
from paretoforge.support.arrays import Bools, Floats, Ints, Json
from paretoforge.validation.schema import Number, Schema, load

_EXAMPLE = '{"sd": 0.05} or {"plus_minus": 0.2}'
_MOST_FAULTS = 20
_LARGEST = 1e100
#: With less than these, an integer would hardly ever be rounded to another value.
_LEAST_FOR_INTEGERS = {"sd": 0.15, "plus_minus": 0.5}
#: Keeps a normal deviation finite, at about 8 standard deviations.
_EDGE = 1e-15


class ToleranceSchema(Schema):
    sd = Number("The standard deviation of a normal scatter.", minimum=0, maximum=_LARGEST)
    plus_minus = Number("Half of the width of a uniform scatter.", minimum=0, maximum=_LARGEST)


@dataclass(frozen=True, eq=False)
class Tolerances:
    """Independent scatters, one for each of some columns of a space. Arrays are in the order of `columns`."""

    space: Space
    #: The checked form of what the user gave.
    document: Json
    columns: Ints
    #: A normal scatter's standard deviation, or half of a uniform one's width. Above 0.
    sizes: Floats
    is_uniform: Bools

    @property
    def sds(self) -> Floats:
        return np.where(self.is_uniform, self.sizes / np.sqrt(3), self.sizes)

    @functools.cached_property
    def integers(self) -> Ints:
        """Those of `columns` that hold whole numbers."""
        return np.intersect1d(self.columns, np.array(self.space.columns.integers, dtype=np.int64))

    def deviations(self, points: Floats) -> Floats:
        """Turns points that are uniform in the unit cube into deviations from the nominal values."""
        from scipy.special import ndtri  # Slow to import, and the web process only checks tolerances.

        normal = ndtri(points.clip(_EDGE, 1 - _EDGE))
        return self.sizes * np.where(self.is_uniform, 2 * points - 1, normal)

    def made(self, values: Floats, deviations: Floats) -> Floats:
        """Designs as they are made, with the shape (designs, samples, columns).

        `values` has a row for each design. `deviations` has a row for each sample, or such a table for each
        design. A number may leave its bounds, as a real part does. But an integer is rounded and stays
        within them, shares keep their total, and an inactive variable stays at rest.
        """
        nominal = values[:, None, :]
        shifts = deviations
        if len(self.columns) < self.space.n_columns:
            shifts = np.zeros((*deviations.shape[:-1], self.space.n_columns))
            shifts[..., self.columns] = deviations
        made = nominal + shifts
        if len(integers := self.integers):
            lower, upper = self.space.bounds
            made[..., integers] = made[..., integers].round().clip(lower[integers], upper[integers])
        for simplex, at in self._simplexes:
            made[..., at] = _with_total(made[..., at], simplex)
        inactive = self.space.inactive(values)
        if inactive is not None:
            np.copyto(made, nominal, where=inactive[:, None, :])
        return made

    def greatest_shift(self, terms: Mapping[int, float]) -> float:
        """The most that any one tolerance moves a weighted sum, by way of the terms that are columns.

        Shares keep their total, so they do not move a sum that weighs all of them alike.
        """
        columns = [column for column in terms if column < self.space.n_columns]
        factors = np.zeros(self.space.n_columns)
        factors[columns] = [terms[column] for column in columns]
        for _, at in self._simplexes:
            if (factors[at] == factors[at.start]).all():
                factors[at] = 0.0
        return float(np.abs(factors[self.columns] * self.sizes).max())

    @functools.cached_property
    def _simplexes(self) -> list[tuple[SimplexVariable, slice]]:
        """Those that have a share with a tolerance."""
        return [
            (variable, at)
            for variable, at in with_columns(self.space.variables)
            if isinstance(variable, SimplexVariable) and np.isin(self.columns, range(at.start, at.stop)).any()
        ]


def _with_total(shares: Floats, simplex: SimplexVariable) -> Floats:
    """A share cannot fall below 0, unless its bounds allow that."""
    floors = np.where(simplex.resting_values < 0, -np.inf, 0)
    shares = np.maximum(shares, floors)
    with np.errstate(all="ignore"):
        return shares * (simplex.total / shares.sum(axis=-1, keepdims=True))


class _Target(NamedTuple):
    """What a name stands for: a whole variable, or one element of a vector."""

    variable: Variable
    columns: range


def load_tolerances(given: object, space: Space) -> Tolerances:
    """Raises `SpecError`. A vector's tolerance is for each element that has none of its own."""
    if not isinstance(given, Mapping) or not given:
        raise invalid(
            "", f"Must be an object that gives some variables {_EXAMPLE}; got {_show_empty(given)}."
        )
    targets = _targets(space)
    faults, document = Faults(), {}
    for name, entry in given.items():
        with faults.within(show(name).strip('"')):
            document[name] = _load_entry(entry, _variable_named(name, targets, space))
        if len(faults.found) >= _MOST_FAULTS:
            break
    faults.raise_any()

    sizes, is_uniform = np.zeros(space.n_columns), np.zeros(space.n_columns, dtype=bool)
    vectors_first = sorted(document, key=lambda name: name != targets[name].variable.name)
    for name in vectors_first:
        ((kind, size),) = document[name].items()
        sizes[targets[name].columns] = size
        is_uniform[targets[name].columns] = kind == "plus_minus"
    columns = np.flatnonzero(sizes)
    if not len(columns):
        raise invalid("", "Every tolerance is 0. Give at least one that is above 0.")
    return Tolerances(space, document, columns, sizes[columns], is_uniform[columns])


def can_have_tolerance(variable: Variable) -> bool:
    is_unordered = isinstance(variable, BinaryVariable | PermutationVariable) or bool(variable.options)
    return variable.is_ordered and not is_unordered


def _show_empty(given: object) -> str:
    return "an empty one" if isinstance(given, Mapping) else show(given)


def _targets(space: Space) -> dict[object, _Target]:
    targets: dict[object, _Target] = {}
    for variable, at in with_columns(space.variables):
        for column, name in enumerate(variable.column_names, at.start):
            targets[name] = _Target(variable, range(column, column + 1))
        targets[variable.name] = _Target(variable, range(at.start, at.stop))
    return targets


def _variable_named(name: object, targets: Mapping[object, _Target], space: Space) -> Variable:
    if name in targets and can_have_tolerance(targets[name].variable):
        return targets[name].variable
    able = [variable.name for variable in space.variables if can_have_tolerance(variable)]
    if name in targets:
        fault = "Its values are not numbers on a scale, so it cannot be made a little off."
        advice = f"Tolerances work on {show_some(able)}."
    else:
        fault, advice = "There is no such variable.", suggest(name, able)
    if not able:
        advice = "Tolerances need a real, integer, discrete or simplex variable, and this problem has none."
    raise invalid("", f"{fault} {advice}")


def _load_entry(entry: object, variable: Variable) -> Json:
    if not isinstance(entry, Mapping):
        raise invalid("", f"Must be an object such as {_EXAMPLE}; got {show(entry)}.")
    loaded = load(ToleranceSchema, entry)
    if len(loaded) != 1:
        raise invalid("", 'Give either "sd", for a normal scatter, or "plus_minus", for a uniform one.')
    ((kind, size),) = loaded.items()
    if variable.is_whole and 0 < size <= _LEAST_FOR_INTEGERS[kind]:
        fault = f"An integer is rounded when it is made, so {size:g} would leave it as it is."
        advice = (
            f'Give more than {_LEAST_FOR_INTEGERS[kind]}, or declare stock sizes as a "discrete" variable.'
        )
        raise invalid(kind, f"{fault} {advice}")
    return loaded
