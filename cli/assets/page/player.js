/* Which run is open, the place in it, and the controls. The address names it: "#0/SP6". */
/* global data, byId, drawMatrix, drawSource, drawStructure, drawTimeline */
"use strict";

const PLAY_INTERVAL_MS = 700;
const STORES = new Set(["write", "cas", "rmw", "lock", "trylock", "unlock"]);
const player = {run: null, place: 0, offence: -1, timer: 0, whole: false};

function stepInWords(frame, place) {
  const before = player.run.frames[place - 1];
  const skipped = before ? frame.index - before.index - 1 : 0;
  return [
    place === player.offence ? "✗ offending step" : "",
    `event ${frame.index}`,
    `${frame.thread}${frame.phase ? ` (${frame.phase})` : ""}: ${frame.text}`,
    skipped ? `[${skipped.toLocaleString("en")} events before it are left out]` : "",
  ].filter(Boolean).join("   ");
}

/* An invoke has no position, so it gets its thread's next one; any other such event, its last. */
function nearestWithPosition(place) {
  const frames = player.run.frames;
  const now = frames[place];
  const around = now.ev === "invoke" ? frames.slice(place) : frames.slice(0, place + 1).reverse();
  return around.find((frame) => frame.at && frame.thread === now.thread) || now;
}

function seek(wanted) {
  const frames = player.run.frames;
  const place = player.place = Math.max(0, Math.min(frames.length - 1, wanted));
  const offending = place === player.offence;
  byId("slider").value = place;
  byId("step").textContent = stepInWords(frames[place], place);
  byId("step").className = offending ? "offending" : "";
  drawTimeline(player.run, place, player.offence, seek);
  drawStructure(player.run, frames[place], player.whole);
  drawSource(frames[place], nearestWithPosition(place), offending);
}

function seekStore(direction) {
  const frames = player.run.frames;
  let place = player.place + direction;
  while (frames[place] && !STORES.has(frames[place].ev)) {
    place += direction;
  }
  seek(place);
}

const atEnd = () => player.place === player.run.frames.length - 1;

function pause() {
  clearInterval(player.timer);
  player.timer = 0;
  byId("play").textContent = "play";
}

function togglePlay() {
  if (player.timer) {
    pause();
    return;
  }
  seek(atEnd() ? 0 : player.place);
  byId("play").textContent = "pause";
  player.timer = setInterval(() => {
    seek(player.place + 1);
    if (atEnd() || player.place === player.offence) {
      pause();
    }
  }, PLAY_INTERVAL_MS);
}

function toggleWhole() {
  player.whole = !player.whole;
  byId("whole").textContent = player.whole ? "zoom in" : "fit all";
  seek(player.place);
}

function witnessOf(showing) {
  const finding = data.report.algorithms[showing.row].properties[showing.property];
  return finding && finding.witness;
}

function explain(showing) {
  const algorithm = data.report.algorithms[showing.row];
  const property = data.properties.find((each) => each.name === showing.property);
  const witness = witnessOf(showing);
  byId("heading").textContent = property ?
    `${algorithm.name} violates ${property.name} (${property.title})` :
    `A run of ${algorithm.name}`;
  byId("explanation").textContent = witness ? witness.text : "";
  byId("rule").textContent = property && property.rule ? `The rule: ${property.rule}` : "";
  byId("replay").textContent = !witness ? "" :
    witness.replay ? `Replay: ${witness.replay}` : `Trace: ${witness.trace}`;
}

const addressOf = (showing) => `#${showing.row}/${showing.property || "run"}`;

function openShowing(showing) {
  pause();
  const run = player.run = data.runs[showing.run];
  const witness = witnessOf(showing);
  /* A deadlock or a fault makes no event of its own, and gets the last one before it. */
  player.offence = run.frames.filter((each) => witness && each.index <= witness.event).length - 1;
  if (!run.frames.length) {
    run.frames.push({index: 0, thread: "main", text: "no event is kept", nodes: [], running: []});
  }
  byId("player").hidden = false;
  byId("offence").hidden = player.offence < 0;
  byId("slider").max = run.frames.length - 1;
  for (const link of byId("matrix").querySelectorAll("a")) {
    link.setAttribute("aria-current", link.hash === addressOf(showing));
  }
  explain(showing);
  seek(player.offence);
}

function followAddress() {
  const showing = data.showings.find((each) => addressOf(each) === location.hash);
  if (showing) {
    openShowing(showing);
    byId("player").scrollIntoView();
  }
  return showing;
}

const ACTIONS = [
  {button: "first", key: "Home", act: () => seek(0)},
  {button: "previous", key: "ArrowLeft", act: () => seek(player.place - 1)},
  {button: "next", key: "ArrowRight", act: () => seek(player.place + 1)},
  {button: "last", key: "End", act: () => seek(Infinity)},
  {button: "offence", key: "w", act: () => player.offence >= 0 && seek(player.offence)},
  {button: "play", key: " ", act: togglePlay},
  {button: "whole", key: "f", act: toggleWhole},
  {key: "PageUp", act: () => seekStore(-1)},
  {key: "PageDown", act: () => seekStore(1)},
];

function perform(action) {
  if (action.act !== togglePlay) {
    pause();
  }
  action.act();
}

/* While the matrix fills the window, the keys scroll as they do on any page. */
function onKey(event) {
  const action = ACTIONS.find((each) => each.key.toLowerCase() === event.key.toLowerCase());
  const inView = player.run && byId("player").getBoundingClientRect().top < innerHeight * 0.7;
  if (action && inView && !event.altKey && !event.ctrlKey && !event.metaKey) {
    event.preventDefault();
    perform(action);
  }
}

function start() {
  drawMatrix();
  for (const action of ACTIONS.filter((each) => each.button)) {
    byId(action.button).addEventListener("click", () => perform(action));
  }
  byId("slider").addEventListener("input", (event) =>
    perform({act: () => seek(Number(event.target.value))}));
  byId("matrix").addEventListener("click", (event) =>
    event.target.hash === location.hash && followAddress());
  addEventListener("keydown", onKey);
  addEventListener("resize", () => player.run && seek(player.place));
  addEventListener("hashchange", followAddress);
  if (!followAddress() && data.showings.length) {
    openShowing(data.showings.find((each) => each.property) || data.showings[0]);
  }
}

start();
