/* The threads over time: a lane a thread, a bar an operation, a sign an event.
 *
 * It is a grid with a column a step and two rows a lane, so a bar grows to hold its words. It is
 * drawn once for a witness, and then only scrolled. */
/* global byId, html, reveal */
/* exported drawTimeline, moveCursor */
"use strict";

const EVENT_SIGNS = {
  invoke: "[", return: "]", "begin-parse": "‹", "end-parse": "›", "begin-modify": "«",
  "end-modify": "»", alloc: "+", read: "r", write: "W", cas: "C", rmw: "M", lock: "L",
  unlock: "U", trylock: "T", wait: "…", retire: "−", free: "F", contents: "=", flush: "↓",
  fence: "‖",
};

const signOf = (frame) => (frame.stale ? "o" : frame.buffered ? "w" : EVENT_SIGNS[frame.ev] || "?");

function lanesOf(frames) {
  const rank = (name) => (name === "main" ? "" : name.padStart(24));
  return [...new Set(frames.map((frame) => frame.thread))]
    .sort((one, other) => (rank(one) < rank(other) ? -1 : 1));
}

/* The calls that have a step here, each from the first frame in which it runs to the last. */
function barsOf({run, frames, offences, causes, words}) {
  const bars = new Map();
  frames.forEach((frame, place) => (frame.running || []).forEach((part) => {
    const call = run.parts[part];
    const bar = bars.get(call) || bars.set(call, {call, first: place, kind: ""}).get(call);
    bar.last = place;
    bar.steps = bar.steps || frame.thread === call.thread;
    if (frame.thread === call.thread && frame.ev === "return") {
      bar.result = words(frame).replace(/^return( null$| )?/, "");
      bar.kind = offences.includes(frame) ? "offending" : causes.has(frame) ? "cause" : "";
    }
  }));
  return [...bars.values()].filter((bar) => bar.steps);
}

function inGrid(element, row, rows, column, columns) {
  element.style.gridArea = `${row} / ${column} / span ${rows} / span ${columns}`;
  return element;
}

function drawTimeline(player, seek) {
  const {frames, offences, causes} = player;
  const lanes = lanesOf(frames);
  const rowOf = (thread) => 2 * lanes.indexOf(thread) + 1;
  const parts = lanes.map((name) =>
    inGrid(html("div", {class: "thread"}, name), rowOf(name), 2, 1, 1));
  let column = 1;
  const columns = frames.map((frame, place) => {
    if (place && player.skippedBefore(place)) {
      parts.push(inGrid(html("div", {class: "gap"}), 1, 2 * lanes.length, ++column, 1));
    }
    return ++column;
  });
  parts.push(...lanes.map((name) =>
    inGrid(html("div", {class: "lane"}), rowOf(name), 2, 2, column - 1)));
  for (const {call, first, last, result, kind} of barsOf(player)) {
    const words = html("span", {}, call.operation + (result ? ` → ${result}` : ""));
    parts.push(inGrid(html("div", {class: `operation ${kind}`}, words),
      rowOf(call.thread), 2, columns[first], columns[last] - columns[first] + 1));
  }
  frames.forEach((frame, place) => {
    const kind = offences.includes(frame) ? "offending" : causes.has(frame) ? "cause" : "";
    const weak = frame.stale || frame.buffered || frame.ev === "flush" ? "weak" : "";
    const sign = html("div", {class: `sign ${kind} ${weak}`, title: player.words(frame)},
      kind === "offending" ? "✗" : signOf(frame));
    sign.addEventListener("click", () => seek(place));
    parts.push(inGrid(sign, rowOf(frame.thread) + 1, 1, columns[place], 1));
  });
  const timeline = byId("timeline");
  timeline.style.gridTemplateColumns = "max-content";
  timeline.style.gridTemplateRows = `repeat(${lanes.length}, minmax(1.3em, auto) auto)`;
  timeline.replaceChildren(...parts);
  timeline.style.setProperty("--names", `${parts[0].offsetWidth + 4}px`);
}

function moveCursor(place) {
  const [pane, signs] = [byId("timeline-pane"), byId("timeline").querySelectorAll(".sign")];
  pane.querySelectorAll(".cursor").forEach((sign) => sign.classList.remove("cursor"));
  const {offsetLeft: x, offsetTop: y, offsetWidth: width, offsetHeight: height} = signs[place];
  signs[place].classList.add("cursor");
  reveal(pane, "Left", x - 4, x + width + 4, pane.querySelector(".thread").offsetWidth);
  reveal(pane, "Top", y - height - 4, y + height + 4);
}
