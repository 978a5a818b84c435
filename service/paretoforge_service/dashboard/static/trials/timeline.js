// The timeline of the slots: a bar for each recent trial, from its ask to its tell.

import { state, update, watch } from "../job/state.js";
import { byId, element, fill, refill } from "../shared/dom.js";
import { count, number } from "../shared/format.js";
import { FONT, GRID, INK, MUTED } from "../shared/palette.js";
import { pack } from "./lanes.js";
import { lookOf, LOOKS } from "./looks.js";
import { reveal } from "./pages.js";
import { choose } from "./table.js";
import { duration, durationOf, moment } from "./times.js";

const MARGIN = { left: 2, right: 2, top: 2, bottom: 20 };
const TALLEST_LANE = 36;
const PIXELS_A_TICK = 90;
/** Round lengths of time, in seconds. */
const STEPS = [0.001, 0.01, 0.1, 0.5, 1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 21_600, 43_200];
const DAY = 86_400_000;

const canvas = byId("timeline").querySelector("canvas");
const pen = canvas.getContext("2d");
let packed = null;

export function startTimeline() {
  const keys = Object.values(LOOKS).map(({ label, colour }) => {
    const swatch = element("i");
    swatch.style.background = colour;
    return element("li", {}, swatch, label);
  });
  fill(byId("timeline-legend"), keys);
  watch(["recentTrials"], showTimeline);
  watch(["selectedTrial", "hoveredTrial"], draw);
  new ResizeObserver(draw).observe(canvas);

  canvas.onpointermove = (event) => point(trialAt(event));
  canvas.onpointerleave = () => point(undefined);
  canvas.onclick = (event) => {
    const trial = trialAt(event);
    if (!trial) return;
    reveal(trial);
    choose(trial);
  };
}

export function showTimeline() {
  packed = pack(state.recentTrials);
  byId("timeline").hidden = byId("timeline-size").hidden = !packed;
  if (!packed) return;
  const { bars, lanes, busy, start, end } = packed;
  const use = `up to ${number(lanes)} out at once · ${Math.round(100 * busy)}% busy`;
  refill(byId("timeline-summary"), `${count(bars.length, "trial")} in ${duration(end - start)} · ${use}`);
  draw();
}

function point(trial) {
  canvas.style.cursor = trial ? "pointer" : "";
  update({ hoveredTrial: trial?.id ?? null });
}

function trialAt({ offsetX, offsetY }) {
  const isUnder = ({ x, y, width, height }) =>
    offsetX >= x - 1 && offsetX <= x + width + 1 && offsetY >= y && offsetY <= y + height;
  return packed?.bars.findLast((bar) => isUnder(boxOf(bar)))?.trial;
}

/** Read once for each drawing, since reading an element's size may lay the page out. */
let area = { width: 0, height: 0 };

const across = (time) => MARGIN.left + (area.width * (time - packed.start)) / (packed.end - packed.start);

function boxOf({ start, end, lane }) {
  const pitch = Math.min(area.height / packed.lanes, TALLEST_LANE);
  const top = MARGIN.top + (area.height - pitch * packed.lanes) / 2;
  const gap = pitch > 4 ? pitch / 5 : 0;
  const width = Math.max(across(end) - across(start) - 1, 1.5);
  const y = Math.round(top + lane * pitch + gap / 2);
  return { x: across(start), y, width, height: Math.max(Math.round(pitch - gap), 1) };
}

function draw() {
  if (!packed) return;
  const { clientWidth, clientHeight } = canvas;
  const { left, right, top, bottom } = MARGIN;
  area = { width: clientWidth - left - right, height: clientHeight - top - bottom };
  Object.assign(canvas, { width: clientWidth * devicePixelRatio, height: clientHeight * devicePixelRatio });
  pen.scale(devicePixelRatio, devicePixelRatio);
  Object.assign(pen, { font: `12px ${FONT}`, textBaseline: "middle" });
  drawAxis();
  // Hundreds of lanes overlap, and then the rarer kinds must be on top.
  for (const look of Object.values(LOOKS)) {
    for (const bar of packed.bars) if (lookOf(bar.trial) === look) drawBar(bar, look);
  }

  const barOf = (id) => packed.bars.find(({ trial }) => trial.id === id);
  const hovered = barOf(state.hoveredTrial);
  outline(hovered, 1);
  outline(barOf(state.selectedTrial), 2.5);
  const hint = `From ask to tell, since ${moment(packed.start)}`;
  refill(byId("timeline-pointed"), hovered ? describe(hovered.trial) : hint);
}

function drawAxis() {
  const span = packed.end - packed.start;
  const least = (span * PIXELS_A_TICK) / Math.max(area.width, PIXELS_A_TICK);
  const step = 1000 * STEPS.find((seconds) => 1000 * seconds >= least) || DAY * Math.ceil(least / DAY);
  for (let time = 0; time <= span; time += step) {
    const x = Math.round(across(packed.start + time));
    const label = time ? duration(time) : "0";
    const halfWidth = pen.measureText(label).width / 2;
    pen.fillStyle = GRID;
    pen.fillRect(x, MARGIN.top, 1, area.height);
    pen.fillStyle = MUTED;
    if (x + halfWidth < area.width) pen.fillText(label, Math.max(x - halfWidth, 0), area.height + 14);
  }
}

function drawBar(bar, look) {
  const { x, y, width, height } = boxOf(bar);
  pen.fillStyle = look.colour;
  pen.fillRect(x, y, width, height);
  // A sign as well as a colour, where it fits.
  if (bar.trial.failed && width >= 10 && height >= 10) {
    Object.assign(pen, { fillStyle: "#fff", textAlign: "center" });
    pen.fillText(look.sign, x + width / 2, y + height / 2 + 1);
  }
}

function outline(bar, lineWidth) {
  if (!bar) return;
  const { x, y, width, height } = boxOf(bar);
  Object.assign(pen, { strokeStyle: INK, lineWidth });
  pen.strokeRect(x, y, width, height);
}

const describe = (trial) =>
  [`Trial ${trial.id}`, lookOf(trial).label, durationOf(trial), trial.failed].filter(Boolean).join(" · ");
