// A water problem's details, fit for lists and tables: without what the rest of this folder shows.

const SHOWN_ELSEWHERE = ["snapshots", "works", "hydrants", "loading_cases"];

export function withoutSeries({ period, step_check: check, ...all }) {
  const details = Object.fromEntries(Object.entries(all).filter(([name]) => !SHOWN_ELSEWHERE.includes(name)));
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

function ofSchedule({ units, measures, junctions, baseline }, period) {
  return {
    units,
    measures,
    baseline: { feasible: baseline.feasible, ...baseline.measures },
    junctions,
    failures: period.failures,
  };
}
