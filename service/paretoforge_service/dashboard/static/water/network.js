// A pipe network: wider lines for larger pipes, and junctions coloured by their pressure.
// Whatever breaks a limit is marked, in whichever loading case it does so.

import { drawChart, plain } from "../shared/charts.js";
import { number } from "../shared/format.js";
import { FAINT, INK, MUTED, VERMILION } from "../shared/palette.js";
import { breach, caseName, isAboutPipe } from "./cases.js";

// In pixels. If the typical link is shorter, values appear only under the pointer.
const SHORTEST_LABELLED = 60;
const LETTER_WIDTH = 7;
const MARGINS = [110, 60];
const MOST_FAILURES = 5;
// A new parallel bows out by this share of its length, so that it does not hide the old pipe.
const BOW = 0.25;

export function drawNetwork(node, { junctions, sources, links, units, failures, works = [] }) {
  const nodes = new Map([...junctions, ...sources].map((place) => [place.id, place]));
  const ends = (link) => [nodes.get(link.from), nodes.get(link.to)];
  const parallels = new Set(works.filter(({ action }) => action === "parallel").map((work) => work.new_pipe));
  const middle = (link) => between(...ends(link), parallels.has(link.id) ? BOW : 0);
  const route = (link) => ends(link).toSpliced(1, 0, middle(link));
  const middles = links.map((link) => ({ ...link, ...middle(link) }));
  const hasRoom = typicalLength(links.map(ends), node) >= roomForLabels(junctions);
  const size = hasRoom ? 17 : links.length < 200 ? 10 : 5;
  const atNode = failuresById(failures.filter((failure) => !isAboutPipe(failure)));
  const atLink = failuresById(failures.filter(isAboutPipe));
  const say = wording(units, atNode, atLink);

  const colorbar = {
    title: { text: `Pressure (${units.pressure})`, side: "right" },
    thickness: 10,
    len: 0.8,
    outlinewidth: 0,
  };
  const color = junctions.map(({ pressure }) => pressure);
  const traces = [
    lines(
      links.filter((link) => atLink(link).length),
      route,
      { color: VERMILION, width: 0.65 * size + 5 },
    ),
    ...pipes(links, route, 0.65 * size),
    points(middles, { size, opacity: 0 }, say.link),
    points(
      junctions.filter((junction) => atNode(junction).length),
      { size: 1.8 * size, symbol: "x", color: VERMILION },
    ),
    points(
      junctions,
      { size, color, colorscale: "Viridis", colorbar, line: { color: "#fff", width: size / 10 } },
      say.junction,
    ),
    points(sources, { size: Math.max(size, 12), symbol: "square", color: INK }, say.source),
  ];
  const beside = { xanchor: "left", xshift: 7, yshift: 16, font: { color: INK, size: 11 } };
  const labels = () => [
    ...middles.map((link) => label(link, say.size(link), { font: { color: MUTED, size: 10 } })),
    ...junctions.map((junction) => label(junction, `${junction.id}: ${say.pressure(junction)}`, beside)),
    ...sources.map((source) => label(source, `${source.kind} ${source.id}`, beside)),
  ];
  return drawChart(node, traces, {
    annotations: hasRoom ? labels() : [],
    xaxis: { visible: false },
    yaxis: { visible: false, scaleanchor: "x" },
    hovermode: "closest",
    // Keeps the zoom from one design to the next.
    uirevision: "network",
  });
}

/** The point halfway, moved to the left by a share of the distance. */
function between(from, to, aside) {
  return {
    x: (from.x + to.x) / 2 + aside * (from.y - to.y),
    y: (from.y + to.y) / 2 + aside * (to.x - from.x),
  };
}

/** A function that gives the failures of one junction or link, the worst first. */
function failuresById(failures) {
  const groups = Map.groupBy(failures, ({ id }) => id);
  return ({ id }) => groups.get(id) ?? [];
}

/** The labels, and the lines of each kind of tooltip, in the network's units. */
function wording(units, atNode, atLink) {
  const amount = (value, unit) => `${number(value, 4)} ${units[unit]}`;
  const pressure = (junction) => amount(junction.pressure, "pressure");
  const broken = (failures) =>
    failures.slice(0, MOST_FAILURES).map((failure) => `${caseName(failure)}: ${breach(failure, units)}`);
  const size = ({ kind, diameter }) => {
    if (kind !== "pipe") return kind;
    return diameter ? amount(diameter, "diameter") : "not built";
  };
  return {
    pressure,
    size,
    link: (link) => [
      `${link.kind} ${link.id}`,
      size(link),
      amount(link.flow, "flow"),
      amount(link.velocity, "velocity"),
      ...broken(atLink(link)),
    ],
    junction: (junction) => [
      `junction ${junction.id}`,
      `pressure ${pressure(junction)}`,
      `required ${amount(junction.min_pressure, "pressure")}`,
      ...broken(atNode(junction)),
    ],
    source: (source) => [
      `${source.kind} ${source.id}`,
      `head ${amount(source.head, "length")}`,
      ...broken(atNode(source)),
    ],
  };
}

/** IDs of more than three letters need longer links, or one label would cover the end of the next. */
function roomForLabels(junctions) {
  const lengths = Float64Array.from(junctions, ({ id }) => id.length).sort();
  return SHORTEST_LABELLED + LETTER_WIDTH * Math.max(0, lengths[lengths.length >> 1] - 3);
}

/** The median link's length in pixels, once the whole network is fitted into `node`. */
function typicalLength(segments, node) {
  const span = (side) => {
    const values = Float64Array.from(segments.flat(), (end) => end[side]).sort();
    return values.at(-1) - values[0];
  };
  const scale = Math.min(
    (node.clientWidth - MARGINS[0]) / span("x"),
    (node.clientHeight - MARGINS[1]) / span("y"),
  );
  const lengths = Float64Array.from(segments, ([from, to]) =>
    Math.hypot(to.x - from.x, to.y - from.y),
  ).sort();
  return scale * lengths[lengths.length >> 1];
}

/** One trace for each diameter. A pump, or a pipe that is not built, has none and is dotted. */
function pipes(links, route, widest) {
  const byDiameter = Map.groupBy(links, ({ diameter }) => diameter ?? 0);
  const largest = Math.max(...byDiameter.keys());
  return [...byDiameter].map(([diameter, group]) => {
    const look = diameter
      ? { color: "#7fa6c2", width: Math.max(1, (widest * diameter) / largest) }
      : { color: FAINT, width: 1, dash: "dot" };
    return lines(group, route, look);
  });
}

function lines(links, route, line) {
  return {
    x: links.flatMap((link) => [...route(link).map(({ x }) => x), null]),
    y: links.flatMap((link) => [...route(link).map(({ y }) => y), null]),
    mode: "lines",
    hoverinfo: "skip",
    line,
  };
}

/** Markers at `places`. `describe` gives the lines of one's tooltip. */
function points(places, marker, describe) {
  return {
    x: places.map(({ x }) => x),
    y: places.map(({ y }) => y),
    mode: "markers",
    marker,
    hoverinfo: describe ? "text" : "skip",
    hovertext: describe && places.map((place) => describe(place).map(plain).join("<br>")),
  };
}

function label({ x, y }, text, look) {
  return {
    x,
    y,
    text: plain(text),
    showarrow: false,
    bgcolor: "rgba(255,255,255,0.88)",
    borderpad: 1,
    ...look,
  };
}
