/* The threads over time: a lane a thread, a bar an operation, a sign an event. */
/* global byId, svg */
/* exported drawTimeline */
"use strict";

const LANE = {height: 46, names: 60, width: 1248, most: 6};
const STEP = {narrowest: 24, ofHistory: 72, widest: 100};
const EVENT_SIGNS = {
  invoke: "[", return: "]", "begin-parse": "‹", "end-parse": "›", "begin-modify": "«",
  "end-modify": "»", alloc: "+", read: "r", write: "W", cas: "C", rmw: "M", lock: "L",
  unlock: "U", trylock: "T", wait: "…", retire: "−", free: "F", contents: "=",
};

/* A short run is spread out, and so is a history, whose operations would not hold their names. */
function stepOf(run) {
  const least = run.frames.some((frame) => frame.nodes.length) ? STEP.narrowest : STEP.ofHistory;
  const filling = Math.floor((LANE.width - LANE.names) / run.frames.length);
  return Math.max(least, Math.min(STEP.widest, filling));
}

/* Pages overlap by half, so that the picture holds still for most steps. */
function visibleRange(run, place) {
  const [count, step] = [run.frames.length, stepOf(run)];
  const room = Math.floor((LANE.width - LANE.names) / step);
  const page = Math.floor(room / 2);
  const first = Math.max(0, Math.min(count - room, Math.round(place / page - 1) * page));
  return {first, end: Math.min(count, first + room), step};
}

/* With too many threads, those whose events are nearest to the current one. */
function chooseLanes(run, place) {
  const names = new Set();
  for (let away = 0; away < run.frames.length && names.size < LANE.most; away++) {
    [run.frames[place - away], run.frames[place + away]].filter(Boolean)
      .forEach((frame) => names.add(frame.thread));
  }
  const rank = (name) => (name === "main" ? "" : name.padStart(8));
  return [...names].slice(0, LANE.most).sort((one, other) => (rank(one) < rank(other) ? -1 : 1));
}

function operationBars(run, thread, range) {
  const bars = [];
  for (let place = range.first; place < range.end; place++) {
    const frame = run.frames[place];
    const doing = frame.running.map((part) => run.parts[part]).find((op) => op.thread === thread);
    if (!doing) {
      continue;
    }
    if (!bars.length || bars[bars.length - 1].doing !== doing) {
      bars.push({doing, first: place, words: doing.operation});
    }
    const bar = bars[bars.length - 1];
    bar.end = place + 1;
    if (frame.thread === thread && frame.ev === "return") {
      bar.words += ` → ${frame.text.replace("return ", "")}`;
    }
  }
  return bars;
}

function drawLane(run, thread, y, range, left) {
  const bars = operationBars(run, thread, range).map((bar) => {
    const width = (bar.end - bar.first) * range.step - 2;
    return svg("svg", {x: left(bar.first) + 1, y: y + 2, width, height: LANE.height - 4},
      svg("rect", {class: "operation", width, height: LANE.height - 4, rx: 6}),
      svg("text", {x: 6, y: 11}, bar.words));
  });
  const middle = y + LANE.height / 2;
  return [svg("line", {class: "lane", x1: LANE.names, x2: LANE.width, y1: middle, y2: middle}),
    svg("text", {class: "thread", x: 2, y: middle}, thread), ...bars];
}

function drawTimeline(run, place, offence, seek) {
  const range = visibleRange(run, place);
  const lanes = chooseLanes(run, place);
  const height = lanes.length * LANE.height;
  const left = (at) => LANE.names + (at - range.first) * range.step;
  const shapes = lanes.flatMap((name, lane) =>
    drawLane(run, name, lane * LANE.height, range, left));
  for (let at = range.first; at < range.end; at++) {
    const frame = run.frames[at];
    const lane = lanes.indexOf(frame.thread);
    if (at > 0 && frame.index !== run.frames[at - 1].index + 1) {
      shapes.push(svg("line", {class: "gap", x1: left(at), x2: left(at), y2: height}));
    }
    if (lane >= 0) {
      const spot = {x: left(at) + range.step / 2, y: (lane + 1) * LANE.height - 13};
      shapes.push(svg("text", {class: at === offence ? "sign offending" : "sign", ...spot},
        at === offence ? "✗" : EVENT_SIGNS[frame.ev] || "?"));
    }
    const target = svg("rect", {x: left(at), width: range.step, height, fill: "transparent"},
      svg("title", {}, `${frame.index}: ${frame.thread} ${frame.text}`));
    target.addEventListener("click", () => seek(at));
    shapes.push(target);
  }
  const y = lanes.indexOf(run.frames[place].thread) * LANE.height + 21;
  shapes.push(svg("rect", {class: "cursor", x: left(place), y, width: range.step, height: 23}));
  byId("timeline").setAttribute("viewBox", `0 0 ${LANE.width} ${height}`);
  byId("timeline").replaceChildren(...shapes);
}
