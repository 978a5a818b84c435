// The other jobs whose objectives are this job's: the same names and senses, in any order.

import { get } from "../shared/api.js";

const MOST_LISTED = 200;
/** A result is fetched where a spec does not tell its objectives. This bounds that traffic. */
const MOST_FETCHED = 30;

export const signatureOf = (objectives) =>
  JSON.stringify(objectives.map(({ name, sense }) => `${sense} ${name}`).sort());

/** Newest first. */
export async function comparableJobs(own, objectives) {
  const { items } = await get("jobs", { limit: MOST_LISTED });
  const wanted = signatureOf(objectives);
  const fetched = new Map([[problemKey(own), objectives]]);
  const found = [];
  for (const job of items) {
    if (job.id === own.id || !(job.progress.evaluations > 0 || job.feasible)) continue;
    const key = problemKey(job);
    let theirs = listedObjectives(job.spec.problem) ?? fetched.get(key);
    if (!theirs && fetched.size <= MOST_FETCHED && mayMatch(job.spec.problem, objectives)) {
      theirs = await fetchedObjectives(job);
      if (theirs) fetched.set(key, theirs);
    }
    if (theirs && signatureOf(theirs) === wanted) found.push(job);
  }
  return found;
}

function listedObjectives({ type, objectives, n_objectives: length } = {}) {
  if (type === "benchmark")
    return Array.from({ length }, (_, at) => ({ name: `f${at + 1}`, sense: "minimize" }));
  return objectives?.[0].sense ? objectives : null;
}

/** A water problem lists only its objectives' names, and a plugin not even those. */
function mayMatch({ objectives: names } = {}, objectives) {
  return (
    !names || (names.length === objectives.length && objectives.every(({ name }) => names.includes(name)))
  );
}

/** Jobs with the same key have the same objectives. */
function problemKey({ id, spec: { problem }, spec_abridged: isAbridged }) {
  if (problem?.objectives) return JSON.stringify([problem.type, problem.objectives]);
  return isAbridged ? id : JSON.stringify(problem);
}

async function fetchedObjectives({ id }) {
  try {
    return (await get(`jobs/${id}/result`)).objectives;
  } catch (error) {
    if (error.isPassing) throw error;
    return null;
  }
}
