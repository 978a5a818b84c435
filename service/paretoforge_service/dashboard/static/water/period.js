// A water problem's details, fit for lists and tables. Its values at every step are drawn in the report.

export function withoutSeries({ period, step_check: check, ...details }) {
  if (!period) return details;
  const tanks = Object.entries(period.tank_levels).map(([id, levels]) => ({
    id,
    start: levels[0] ?? null,
    lowest: levels.length ? levels.reduce((a, b) => Math.min(a, b)) : null,
    end: levels.at(-1) ?? null,
  }));
  return {
    ...(details.schedule ? ofSchedule(details, period) : details),
    tanks,
    period: { hours: period.hours, step_minutes: period.step_minutes },
    step_check: { step_minutes: check.step_minutes, cost: check.cost, violation: check.violation },
  };
}

function ofSchedule({ units, measures, pumps, junctions, baseline }, period) {
  const clock = (hour) => new Date(Math.round(60 * (period.start_clock_hour + hour)) * 60_000).toJSON().slice(11, 16);
  const times = (runs) => runs.map(({ start, end }) => `${clock(start)}–${clock(end)}`);
  return {
    units,
    measures,
    baseline: { feasible: baseline.feasible, ...baseline.measures },
    pumps: pumps.map((pump) => ({ ...pump, runs: times(pump.runs) })),
    junctions,
    failures: period.failures,
  };
}
