// Another job's front, drawn behind this one's. The page's address names that job, so a reload keeps it.

import { get } from "../shared/api.js";
import { byId, setOptions } from "../shared/dom.js";
import { ago, count, shortened } from "../shared/format.js";
import { algorithmsOf, nameOf } from "../shared/records.js";
import { newest, persist } from "../shared/tasks.js";
import { comparableJobs, signatureOf } from "./comparable.js";
import { state, update, watch } from "./state.js";

const menu = byId("overlay");
const overlaidId = () => new URLSearchParams(location.search).get("overlay") ?? "";

export function startOverlay() {
  watch(["objectives"], () => {
    showOverlay();
    persist(async () => offer(await comparableJobs(state.job, state.objectives)));
  });
  menu.onchange = () => {
    history.replaceState(null, "", menu.value ? `?overlay=${menu.value}` : location.pathname);
    showOverlay();
  };
}

function offer(jobs) {
  const options = jobs.map((job) => {
    const facts = [algorithmsOf(job), count(job.progress.evaluations, "evaluation"), ago(job.created_at)];
    return [job.id, `${distinctName(job)} (${facts.join(", ")})`];
  });
  const id = overlaidId();
  if (id && !jobs.some((job) => job.id === id)) options.unshift([id, `Job ${id.slice(0, 8)}`]);
  setOptions(menu, [["", "No overlay"], ...options]);
  menu.value = id;
  menu.hidden = !options.length;
}

/** Copies and extensions share a name. A job without one is called by its ID already. */
const distinctName = (job) => (job.name ? `${shortened(job.name, 50)} · ${job.id.slice(0, 8)}` : nameOf(job));

const showOverlay = newest(async (isStale) => {
  const { overlay = null, fault = "" } = overlaidId() ? await load(overlaidId()) : {};
  if (isStale()) return;
  byId("overlay-fault").textContent = fault;
  update({ overlay });
}, 0);

/** Objectives are matched by name, so their order may differ. */
async function load(id) {
  const address = `jobs/${encodeURIComponent(id)}`;
  let job, result;
  try {
    job = await get(address);
    result = await get(`${address}/result`);
  } catch (error) {
    if (error.isPassing) throw error;
    return { fault: `That job cannot be overlaid. ${error.message}` };
  }
  if (signatureOf(result.objectives) !== signatureOf(state.objectives))
    return { fault: "That job has other objectives. Choose one from the menu." };
  const theirs = result.objectives.map(({ name }) => name);
  const columns = state.objectives.map(({ name }) => theirs.indexOf(name));
  const name = distinctName(job) + (result.feasible ? "" : " (infeasible)");
  return { overlay: { name, f: result.f.map((row) => columns.map((column) => row[column])) } };
}
