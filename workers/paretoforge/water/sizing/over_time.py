"""Whether a design of pipes also holds through the problem's period."""

import functools
from collections.abc import Collection

import numpy as np

from paretoforge.support.arrays import Floats, Ints
from paretoforge.support.cores import LEAST_PIECE_MICROSECONDS, Copies
from paretoforge.water.hydraulics.epanet.pipe_setter import PipeSetter
from paretoforge.water.hydraulics.steady_states import SizeIndices, SteadyStates
from paretoforge.water.period.details import PeriodDetails, StepCheck, period_details, step_check
from paretoforge.water.period.limits import PERIOD_LIMITS, period_limits_in_force
from paretoforge.water.period.run import Run
from paretoforge.water.period.simulator import Simulator
from paretoforge.water.period.snapshots import Snapshots, snapshots_of
from paretoforge.water.period.span import Period
from paretoforge.water.sizing.brief import DesignBrief
from paretoforge.water.sizing.scenarios import Outcomes, Survey


class OverTime:
    """The period as a `CostlyLimit`. EPANET is opened on first use.

    `solve_microseconds` is a rough cost of one steady state, compiled.
    """

    n_scenarios = 1
    #: After a failure, similar designs are run until about thirty batches of them in a row have passed.
    patience = 0.995
    least_piece = LEAST_PIECE_MICROSECONDS

    def __init__(self, brief: DesignBrief, period: Period, solve_microseconds: float) -> None:
        self._brief, self._period = brief, period
        self._in_force = period_limits_in_force(brief, period, brief.period_limits)
        #: A rough cost of one run. Each step starts from the last one's flows, and so takes few trials.
        self.microseconds = 25 + period.n_steps * (solve_microseconds + 1)
        self._at_its_step = Copies(functools.partial(_Project, brief, period))

    @functools.cached_property
    def _at_a_finer_step(self) -> "_Project":
        return _Project(self._brief, self._period.finer())

    def excesses(self, designs: SizeIndices) -> Floats:
        """By design and each of `PERIOD_LIMITS`. Minus infinity for a limit that the period lacks."""
        excesses = np.full((len(designs), len(PERIOD_LIMITS)), -np.inf)
        with self._at_its_step.one() as project:
            for row, design in zip(excesses, designs, strict=True):
                row[self._in_force] = project.run(design).excesses[self._in_force]
        return excesses

    def survey(self, designs: SizeIndices, states: SteadyStates) -> Survey:
        """A steady state tells nothing of a day, so it is suspected until it has often passed."""
        ones = np.ones((len(designs), 1))
        return Survey(loads=ones, room=ones, doubtful=ones > 0)

    def run(self, designs: SizeIndices, states: SteadyStates, rows: Ints, scenarios: Ints) -> Outcomes:
        excesses = self.excesses(designs[rows])
        violations = np.maximum(excesses, 0).sum(axis=1)
        return Outcomes(excesses, strains=np.where(violations > 0, 1 + violations, 0.0))

    def details(self, design: SizeIndices) -> PeriodDetails:
        with self._at_its_step.one() as project:
            return period_details(project.simulator, project.run(design))

    def snapshots(self, design: SizeIndices, links: Collection[str]) -> Snapshots:
        with self._at_its_step.one() as project:
            return snapshots_of(project.simulator, project.run(design), links)

    def step_check(self, design: SizeIndices, cost: float | None) -> StepCheck:
        project = self._at_a_finer_step
        return step_check(project.simulator, project.run(design), cost)


class _Project:
    def __init__(self, brief: DesignBrief, period: Period) -> None:
        self._brief = brief
        self.simulator = Simulator(
            brief, period, brief.period_limits, demand_multiplier=brief.demand_multiplier
        )
        self._pipes = PipeSetter(brief, self.simulator.toolkit, brief.closed(brief.cases[0]))
        link_index = {link.id: at for at, link in enumerate(brief.links)}
        #: The actions of rules that would open a pipe which some designs do not build.
        self._openings = [
            (number, place, link_index[action.link], is_else)
            for number, rule in enumerate(brief.network.rules)
            for is_else, actions in ((False, rule.then_actions), (True, rule.else_actions))
            for place, action in enumerate(actions)
            if action.value == "OPEN" and action.link in brief.optional
        ]

    def run(self, design: SizeIndices) -> Run:
        brief, toolkit, is_built = self._brief, self.simulator.toolkit, self.simulator.is_built
        self._pipes.set(design)
        if brief.optional:
            is_built[: brief.n_sized] = brief.diameters[brief.cells(design)][: brief.n_sized] > 0
        for rule, action, link, is_else in self._openings:  # As in the export, they close an unbuilt pipe.
            toolkit.set_rule_status(rule, action, link, is_else=is_else, is_open=is_built[link])
        return self.simulator.run()
