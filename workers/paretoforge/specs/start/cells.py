"""What one cell of a spreadsheet says: a variable's value, a result or an output."""

import bisect
import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from paretoforge.designs.variables.base import Variable
from paretoforge.designs.variables.binary import BinaryVariable
from paretoforge.designs.variables.discrete import DiscreteVariable
from paretoforge.errors import SpecError, invalid, show
from paretoforge.support.csvtext import unguarded
from paretoforge.validation.spreadsheet_numbers import looks_numeric, number_in, plain_number

_BLANKS = {"", "-", "\u2013", "\u2014", "na", "n/a", "n.a.", "#n/a", "#nv", "null", "none"}
#: A spreadsheet's errors in any language, such as #DIV/0! and #WERT!, and what programs write for a bad run.
_FAILURE = re.compile(r"#\S+[!?]|err:\d+|[+-]?(nan|inf|infinity)|fail|failed|error", re.IGNORECASE)
_BITS = {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0}
_WHOLE = re.compile(r"-?\d{1,18}")
#: Digits that name something, such as 007 or a long serial number.
_CODE = re.compile(r"0\d+|\d{19,}")
#: How far rounding is taken to have moved a listed value, and a bound, as a share of it.
_ROUNDED_VALUE = 0.02
_ROUNDED_BOUND = 1e-4


class OutsideError(Exception):
    """The cell is clear, but its variable cannot take that value."""


class Reading(NamedTuple):
    value: float
    was_rounded: bool = False


def is_blank(cell: str) -> bool:
    return cell.strip().lower() in _BLANKS


def is_failure(cell: str) -> bool:
    return _FAILURE.fullmatch(cell.strip()) is not None


def output_in(cell: str, decimal: str | None) -> float | str | bool:
    """Whatever is not plainly a number or a truth value stays text."""
    if cell.startswith("'"):
        return cell[1:]
    text = cell.strip()
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    if _CODE.fullmatch(text) or not looks_numeric(text):
        return text
    try:
        plain = plain_number(text, decimal)
    except SpecError:
        return text
    return int(plain) if _WHOLE.fullmatch(plain) else float(plain)


class VariableCells:
    """Reads the cells of one variable. Raises `OutsideError`, or `SpecError` for a cell that is unclear."""

    def __init__(self, variable: Variable, decimal: str | None) -> None:
        self._variable = variable
        self._decimal = decimal
        self._labels = {label: index for index, label in enumerate(variable.options or ())}
        self._alike: dict[object, list[str]] = defaultdict(list)
        for label in self._labels:
            self._alike[_loosely(label, ".")].append(label)

    def is_label(self, cell: str) -> bool:
        if isinstance(self._variable, BinaryVariable):
            return cell.strip().lower() in _BITS
        return bool(self._labels and self._labels_for(cell))

    def read(self, cell: str) -> Reading:
        if self._labels:
            return self._read_label(cell)
        if self.is_label(cell):
            return Reading(_BITS[cell.strip().lower()])
        try:
            number = number_in(cell, self._decimal)
        except SpecError:
            _require_filled(cell)
            raise
        variable = self._variable
        try:
            return Reading(variable.parse(number))
        except SpecError as error:
            reason = str(error)
        if isinstance(variable, DiscreteVariable):
            candidates = self._rounding_to(cell, variable.values, _ROUNDED_VALUE)
        else:
            candidates = [] if variable.is_whole else self._rounding_to(cell, variable.bounds, _ROUNDED_BOUND)
        if not candidates:
            raise OutsideError(reason)
        if candidates[0] != candidates[-1]:
            either = f"{candidates[0]:.15g} or {candidates[-1]:.15g}"
            raise invalid("", f"{show(cell)} could be {either}, rounded. Save it with more digits.")
        return Reading(candidates[0], was_rounded=True)

    def _rounding_to(self, cell: str, ascending: Sequence[float], share: float) -> Sequence[float]:
        """The values that would look like `cell` if they were shown with as few digits."""
        shown = Decimal(plain_number(cell, self._decimal))
        number = float(shown)
        half_a_digit = float(f"0.500001e{shown.as_tuple().exponent}")
        reach = min(half_a_digit, share * abs(number))
        return ascending[
            bisect.bisect_left(ascending, number - reach) : bisect.bisect(ascending, number + reach)
        ]

    def _read_label(self, cell: str) -> Reading:
        labels = self._labels_for(cell)
        if len(labels) > 1:
            raise invalid("", f"{show(cell)} could be {show(labels[0])} or {show(labels[1])}.")
        if labels:
            return Reading(float(self._labels[labels[0]]))
        _require_filled(cell)
        raise OutsideError(f"{show(cell)} is no option of {self._variable.name}.")

    def _labels_for(self, cell: str) -> list[str]:
        for spelling in (cell, unguarded(cell), cell.strip()):
            if spelling in self._labels:
                return [spelling]
        return self._alike.get(_loosely(unguarded(cell), self._decimal or ","), [])


def _require_filled(cell: str) -> None:
    if is_failure(cell):
        advice = "Give the value that the design had, or delete the row."
        raise invalid("", f"{show(cell)} marks a failed result, and cannot be a variable's value. {advice}")
    if is_blank(cell):
        raise invalid("", "Has no value, and a design needs one for every active variable.")


def _loosely(label: str, decimal: str) -> object:
    """A spreadsheet rewrites a label that looks like a number, and people change its case."""
    if looks_numeric(label):
        try:
            return number_in(label, decimal)
        except SpecError:
            pass
    return " ".join(unicodedata.normalize("NFKC", label).casefold().split())
