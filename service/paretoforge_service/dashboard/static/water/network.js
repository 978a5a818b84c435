// The nodes and links of a design or a schedule, in the one form that the map draws.

import { isAboutPipe } from "./cases.js";

/**
 * Each node and link is its row in `details`, with a `kind` and its `failures`. A link also has its `ends`,
 * and the `work` that renews or lays it.
 */
export function networkOf(details) {
  const failures = details.failures ?? details.period.failures.map((one) => ({ case: "period", ...one }));
  const byId = (rows) => Map.groupBy(rows, ({ id }) => id);
  const atNode = byId(failures.filter((failure) => !isAboutPipe(failure)));
  const atLink = byId(failures.filter(isAboutPipe));
  const works = new Map((details.works ?? []).map((work) => [work.new_pipe, work]));

  const nodes = nodeRows(details).map((row) => ({
    kind: "junction",
    ...row,
    failures: atNode.get(row.id) ?? [],
  }));
  const named = new Map(nodes.map((node) => [node.id, node]));
  const links = details.links.map((row) => ({
    ...row,
    ends: [named.get(row.from), named.get(row.to)],
    work: works.get(row.id),
    failures: atLink.get(row.id) ?? [],
  }));
  setLanes(links);
  return { nodes, links };
}

/** A schedule lists its pressures apart from its nodes, each at its worst step. */
function nodeRows({ nodes, junctions, sources }) {
  if (!nodes) return [...junctions, ...sources];
  const worst = new Map(junctions.map((row) => [row.id, row]));
  return nodes.map((node) => ({ pressure: null, min_pressure: null, ...node, ...worst.get(node.id) }));
}

/** Links between the same two nodes, such as a pipe and its parallel, take lanes 0, 1, −1, 2 and so on. */
function setLanes(links) {
  const alongside = Map.groupBy(links, ({ from, to }) => JSON.stringify([from, to].sort()));
  for (const group of alongside.values()) {
    group.forEach((link, at) => {
      const side = at % 2 ? 1 : -1;
      const sense = link.from === group[0].from ? 1 : -1;
      link.hasNeighbour = group.length > 1;
      link.lane = sense * side * Math.ceil(at / 2);
    });
  }
}

/** Such as "pump 9". An ID like "Pump1" says what it is already. */
export const named = ({ kind, id }) =>
  id.toLowerCase().startsWith(kind.toLowerCase()) ? id : `${kind} ${id}`;
