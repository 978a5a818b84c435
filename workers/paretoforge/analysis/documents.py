"""What the two analyses take and give."""

from typing import Annotated, Literal, TypeAlias, TypedDict

from paretoforge.errors import SpecError
from paretoforge.results.fields import ListedBounds, ListedObjective, NamedDesign
from paretoforge.validation.schema import Anything, Integer, Schema

FEWEST_SAMPLES, MOST_SAMPLES = 100, 1_000_000

Fit: TypeAlias = Annotated[
    float | None,
    "Null if the problem itself was sampled. Otherwise the cross-validated R² of the model in its place.",
]


class NotAnalysableError(SpecError):
    """The request is valid, but the job is too large or too slow for it, or has too few trials."""


class ImportanceItem(TypedDict):
    name: str
    kind: Literal["objective", "constraint"]
    importance: Annotated[
        dict[str, float],
        "Each variable's total Sobol index over the bounds. A short vector has one for each element, as in "
        "`x[0]`. Empty if the quantity could hardly ever be evaluated.",
    ]
    fit: Fit


class ImportanceDocument(TypedDict):
    items: Annotated[list[ImportanceItem], "The objectives, and then the constraints."]
    samples: Annotated[int, "The number of designs from which each variable was varied."]
    trials: Annotated[int | None, "The number of trials that the models learnt from; null without models."]
    warnings: list[str]


class ToleranceRequestSchema(Schema):
    tolerances = Anything(
        'By variable, `{"sd": 0.05}` for a normal error or `{"plus_minus": 0.2}` for a uniform one.',
        required=True,
    )
    samples = Integer(
        "How many made designs to try. By default, as many as take a few seconds, up to 131,072.",
        minimum=FEWEST_SAMPLES,
        maximum=MOST_SAMPLES,
    )


class Histogram(TypedDict):
    edges: Annotated[list[float], "One more than there are counts. The outer bins also hold any outliers."]
    counts: list[int]


class Spread(TypedDict):
    """Over the samples that could be evaluated. Null if none could."""

    nominal: Annotated[float | None, "The value of the design itself."]
    mean: float | None
    sd: float | None
    p05: Annotated[float | None, "The 5% point."]
    p95: Annotated[float | None, "The 95% point."]
    histogram: Histogram | None
    fit: Fit


class ObjectiveSpread(ListedObjective, Spread):
    pass


class ConstraintSpread(ListedBounds, Spread):
    name: str
    share: Annotated[float, "The share of the samples in which it holds."]


class ToleranceDocument(TypedDict):
    index: int
    x: NamedDesign
    reliability: Annotated[float, "The share of the samples that are feasible."]
    reliability_range: Annotated[
        list[float], "The least and the most that it may well be, given the sampling and any models' doubt."
    ]
    samples: int
    failed: Annotated[int, "The samples that could not be evaluated. They count as infeasible."]
    objectives: list[ObjectiveSpread]
    constraints: list[ConstraintSpread]
    fit: Annotated[float | None, "The least `fit` of the objectives and constraints; null without models."]
    trials: Annotated[int | None, "The number of trials that the models learnt from; null without models."]
    warnings: list[str]
