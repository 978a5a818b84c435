"""The JSON Schema of every request, built from the schemas that validate it.

Whatever is in a registry appears here with its options, installed plugins included. Only canonical names
are listed, though other spellings are accepted.
"""

import contextlib
from collections.abc import Callable, Iterable, Mapping

import marshmallow

from paretoforge.algorithms import ALGORITHMS, loadable_algorithms
from paretoforge.analysis.documents import ToleranceRequestSchema
from paretoforge.designs.tolerances import ToleranceSchema
from paretoforge.errors import SpecError
from paretoforge.experiments.plan import POOLED, ExperimentSchema, LabelSchema, ProblemExtrasSchema
from paretoforge.experiments.supplied import SuppliedSchema
from paretoforge.indicators import INDICATORS
from paretoforge.indicators.points import POINTS_METADATA
from paretoforge.problems import PROBLEM_TYPES
from paretoforge.problems.benchmarks import BENCHMARKS
from paretoforge.problems.external import TrialSchema
from paretoforge.problems.formula.constants import CsvConstantSchema
from paretoforge.problems.plugin import PLUGINS, parameters_schema, plugin_type
from paretoforge.queries.evaluation import EvaluationSchema
from paretoforge.queries.scoring import IndicatorsSchema
from paretoforge.results.choice import ChoiceSchema
from paretoforge.specs.job import SpecSchema
from paretoforge.specs.preferences import PreferencesSchema
from paretoforge.specs.robust import RobustSchema
from paretoforge.specs.start import StartSchema
from paretoforge.specs.stop import StopSchema
from paretoforge.support.arrays import Json
from paretoforge.validation.options import schema_of
from paretoforge.water.inp.fields import InpNetworkSchema, WrittenNetworkSchema
from paretoforge.water.scheduling.fields import PumpSchema
from paretoforge.water.sizing.catalog.fields import CsvCatalogSchema, SizeSchema
from paretoforge_jobs.backend.jobs import EarlierJobSchema
from paretoforge_service.openapi.shapes import any_of, list_of, map_of, named, number, or_null, text
from paretoforge_service.routes.jobs import ExtendSchema
from paretoforge_service.routes.starts import StartCheckSchema
from paretoforge_service.routes.trials import AskSchema, HoldSchema, TellSchema

#: A binary variable may be true or false, and an inactive one null.
_VALUE = {"type": ["number", "string", "boolean", "null"]}
_DESIGNS = {"items": any_of(list_of(_VALUE), map_of(any_of(_VALUE, list_of(_VALUE))))}
_TOLD = any_of(list_of(or_null(number())), map_of(or_null(number())), or_null(number()))
_POINT = any_of(list_of(number()), map_of(number()))
_OUTPUTS = map_of({"type": ["number", "string", "boolean", "null"]})
_EXAMPLES = {
    "JobRequest": {"problem": "zdt1", "algorithm": "nsga2", "stop": {"generations": 100}, "seed": 1},
    "ExtendRequest": {"stop": {"generations": 500}},
    "ChoiceRequest": {"method": "knee", "count": 3},
    "ToleranceRequest": {"tolerances": {"x": {"sd": 0.01}}, "samples": 1000},
    "AskRequest": {"count": 8},
    "HoldRequest": {"trials": [0, 1], "seconds": 30},
    "TellRequest": {"trials": [{"id": 0, "f": [3.2, 0.4]}, {"id": 1, "failed": "mesh error"}]},
    "EvaluationRequest": {
        "problem": {"type": "benchmark", "name": "zdt1", "n_variables": 2},
        "x": [[0.5, 0]],
    },
    "StartCheckRequest": {
        "problem": {"type": "benchmark", "name": "zdt1", "n_variables": 2},
        "csv": "x[0],x[1]\n0.5,0\n",
    },
    "IndicatorsRequest": {"f": [[0, 1], [0.25, 0.5], [1, 0]], "problem": "zdt1", "indicators": ["igd"]},
    "ExperimentRequest": {
        "problems": ["zdt1", "zdt2"],
        "algorithms": ["nsga2", "nsga3"],
        "runs": 5,
        "stop": {"generations": 50},
        "indicators": ["igd"],
    },
}


class RequestSchemas:
    def __init__(self, convert: Callable[[marshmallow.Schema], Json]) -> None:
        self._convert = convert
        self._problems = self._problem_types()
        self._algorithms = {name: self._algorithm(name) for name in loadable_algorithms()}
        self._indicators = {
            name: self._variant("name", name, INDICATORS[name].description, INDICATORS[name].schema)
            for name in INDICATORS
        }

    def components(self) -> dict[str, Json]:
        told_rows = {"items": _TOLD}
        start = self._object(
            StartSchema,
            x=_DESIGNS,
            f=told_rows,
            g=told_rows,
            outputs={"items": or_null(_OUTPUTS)},
            failed={"items": {"type": ["string", "boolean", "null"]}},
        )
        return {
            **{name: schema | {"examples": [_EXAMPLES[name]]} for name, schema in self._requests().items()},
            **_union("Problem", BENCHMARKS, self._problems),
            **_union("Algorithm", ALGORITHMS, self._algorithms),
            **_union("ExperimentAlgorithm", ALGORITHMS, self._experiment_algorithms()),
            **_union("Indicator", INDICATORS, self._indicators),
            "Preferences": self._object(PreferencesSchema, reference_points={"items": _POINT}),
            "Stop": self._object(StopSchema),
            "StartFrom": any_of(start, self._object(EarlierJobSchema)),
            "ToldTrial": self._object(
                TrialSchema, f=_TOLD, g=_TOLD, failed={"type": ["string", "boolean"]}, outputs=_OUTPUTS
            ),
        }

    def _requests(self) -> dict[str, Json]:
        problem, stop, indicators = named("Problem"), named("Stop"), list_of(named("Indicator"))
        front = any_of(POINTS_METADATA, text("The best points that any run finds.", const=POOLED))
        tolerances = map_of(self._object(ToleranceSchema))
        problem_extras = self._object(ProblemExtrasSchema, stop=stop, reference_front=front)
        return {
            "JobRequest": self._object(
                SpecSchema,
                problem=problem,
                algorithm=named("Algorithm"),
                stop=stop,
                indicators=indicators,
                reference_front=POINTS_METADATA,
                start_from=named("StartFrom"),
                preferences=named("Preferences"),
                robust=self._object(RobustSchema, tolerances=tolerances),
            ),
            "ExtendRequest": self._object(ExtendSchema, stop=stop, preferences=named("Preferences")),
            "ChoiceRequest": self._object(ChoiceSchema),
            "ToleranceRequest": self._object(ToleranceRequestSchema, tolerances=tolerances),
            "AskRequest": self._object(AskSchema),
            "HoldRequest": self._object(HoldSchema),
            "TellRequest": self._object(TellSchema, trials=list_of(named("ToldTrial"))),
            "EvaluationRequest": self._object(EvaluationSchema, problem=problem, x=_DESIGNS),
            "StartCheckRequest": self._object(StartCheckSchema, problem=problem),
            "IndicatorsRequest": self._object(IndicatorsSchema, problem=problem, indicators=indicators),
            "ExperimentRequest": self._object(
                ExperimentSchema,
                problems={"items": _name_or(BENCHMARKS, _widened(self._problems, problem_extras).values())},
                algorithms={"items": any_of(named("ExperimentAlgorithm"), self._supplied())},
                stop=stop,
                indicators=indicators,
            ),
        }

    def _experiment_algorithms(self) -> dict[str, Json]:
        """Each becomes a component, since Schemathesis gives up on a union of so many inline objects."""
        return _widened(self._algorithms, self._object(LabelSchema))

    def _supplied(self) -> Json:
        front = list_of(list_of(number()))
        return {"title": "fronts"} | self._object(SuppliedSchema, fronts=map_of(list_of(front)))

    def _algorithm(self, name: str) -> Json:
        settings: type = ALGORITHMS[name].settings_type
        return self._variant("name", name, ALGORITHMS[name].description, schema_of(settings))

    def _problem_types(self) -> dict[str, Json]:
        parameters = self._plugin_parameters() or [{"type": "object"}]
        catalog = any_of(list_of(self._object(SizeSchema)), self._object(CsvCatalogSchema))
        constant = any_of(
            number(), list_of(any_of(number(), list_of(number()))), self._object(CsvConstantSchema)
        )
        shapes = {
            "formula": {"constants": map_of(constant)},
            "benchmark": {"name": {"enum": list(BENCHMARKS)}},
            "pipe_network": {
                "network": any_of(*map(self._object, (InpNetworkSchema, WrittenNetworkSchema))),
                "catalog": catalog,
                "catalogs": map_of(catalog),
            },
            "pump_schedule": {
                "network": self._object(InpNetworkSchema),
                "pumps": list_of(any_of({"type": ["string", "integer"]}, self._object(PumpSchema))),
            },
            "plugin": {"parameters": any_of(*parameters)},
        }
        kinds = {name: PROBLEM_TYPES[name] for name in PROBLEM_TYPES}
        return {
            name: self._variant("type", name, kind.description, kind.schema, shapes.get(name))
            for name, kind in kinds.items()
        }

    def _plugin_parameters(self) -> list[Json]:
        found = []
        for name in PLUGINS:
            with contextlib.suppress(SpecError):  # A broken plugin is reported to the job that names it.
                found.append({"title": name} | self._object(parameters_schema(plugin_type(name))))
        return found

    def _variant(
        self,
        tag: str,
        name: str,
        description: str,
        schema: type[marshmallow.Schema],
        shapes: Json | None = None,
    ) -> Json:
        """The object whose field `tag` is `name`."""
        others = self._object(schema, **(shapes or {}))
        return others | {
            "title": name,
            "description": description,
            "properties": {tag: text(const=name)} | others["properties"],
            "required": [tag, *others.get("required", ())],
        }

    def _object(self, schema: type[marshmallow.Schema], **shapes: Json) -> Json:
        """`shapes` describes the fields that the schema leaves to other code."""
        converted: Json = {"properties": {}} | self._convert(schema())
        for name, shape in shapes.items():
            converted["properties"][name] |= shape
        return converted


def _name_or(names: Iterable[str], variants: Iterable[Json]) -> Json:
    return any_of(text(title="name", enum=list(names)), *variants)


def _union(component: str, names: Iterable[str], variants: Mapping[str, Json]) -> dict[str, Json]:
    """A component that is a name or one of the variants, and a component for each variant."""
    components = {f"{component}.{name}": schema for name, schema in variants.items()}
    return {component: _name_or(names, map(named, components))} | components


def _widened(variants: Mapping[str, Json], extras: Json) -> dict[str, Json]:
    """The variants as an experiment takes them, with the fields of `extras` too."""
    return {
        name: variant | {"properties": variant["properties"] | extras["properties"]}
        for name, variant in variants.items()
    }
