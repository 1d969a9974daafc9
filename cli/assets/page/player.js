/* Which run is open, the place in it, and the controls. The address names it: "#lazy/SP6". */
/* global addressOf, byId, data, drawMatrix, drawSource, drawStructure, drawTimeline,
   findCauses, findOffences, html, moveCursor, panByDragging, reveal */
"use strict";

const PLAY_INTERVAL_MS = 700;
const STORES = new Set(["write", "flush", "cas", "rmw", "lock", "trylock", "unlock"]);

const player = {
  run: null, witness: null, offences: [], causes: new Map(),
  frames: [], /* those of the run; of a history, at first only the calls that the witness cites */
  place: 0, timer: 0, whole: false,

  isHistory: () => player.run.layout === "none",

  /* The witness knows which part of a long answer matters: "return without 2". */
  words(frame) {
    const cites = player.witness && player.isHistory() && frame.ev !== "invoke" && !frame.pending;
    const line = cites && player.witness.nearby.find((each) => each.index === frame.index);
    return line && /^(return with|contents [a-z])/.test(line.text) ? line.text : frame.text;
  },

  skippedBefore(place) {
    const all = player.run.frames;
    const [from, to] = [player.frames[place - 1], player.frames[place]].map((f) => all.indexOf(f));
    return all.slice(from + 1, to + 1).reduce((sum, frame) => sum + 1 + (frame.skipped || 0), -1);
  },
};

function stepInWords(frame, place) {
  const skipped = place && player.skippedBefore(place);
  return [
    player.offences.includes(frame) ? "✗ offending step" : player.causes.has(frame) && "● a cause",
    frame.pending ? "next" : `event ${frame.index}`,
    `${frame.thread}${frame.phase ? ` (${frame.phase})` : ""}: ${player.words(frame)}`,
    byId("source-pane").hidden && frame.at,
    skipped && `[after ${skipped.toLocaleString("en")} left out]`,
  ].filter(Boolean).join("   ");
}

function markCause(frame) {
  const list = byId("causes");
  const at = [...player.causes.keys()].indexOf(frame);
  [...list.children].forEach((item, index) =>
    item.firstChild.setAttribute("aria-current", index === at));
  const item = list.children[at] || list.lastChild;
  if (item) {
    reveal(list, "Top", item.offsetTop, item.offsetTop + item.offsetHeight);
  }
}

function seek(wanted) {
  const place = player.place = Math.max(0, Math.min(player.frames.length - 1, wanted));
  const frame = player.frames[place];
  byId("slider").value = place;
  byId("step").textContent = stepInWords(frame, place);
  byId("step").className =
    player.offences.includes(frame) ? "offending" : player.causes.has(frame) ? "cause" : "";
  moveCursor(place);
  markCause(frame);
  if (!player.isHistory()) {
    drawStructure(player.run, frame, player.whole);
  }
  drawSource(player);
}

const seekFrame = (frame) => frame && seek(player.frames.indexOf(frame));

function seekStore(direction) {
  const stops = (frame) => player.isHistory() || frame.pending || STORES.has(frame.ev);
  let place = player.place + direction;
  while (player.frames[place] && !stops(player.frames[place])) {
    place += direction;
  }
  seek(place);
}

/* Round and round: the causes, and then what they led to. */
function seekCause() {
  const marked = player.frames.filter((f) => player.causes.has(f) || player.offences.includes(f));
  seekFrame(marked.find((frame) => player.frames.indexOf(frame) > player.place) || marked[0]);
}

const atEnd = () => player.place === player.frames.length - 1;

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
  const atOffence = () => player.offences.includes(player.frames[player.place]);
  seek(atEnd() || (atOffence() && player.frames[player.place].pending) ? 0 : player.place);
  byId("play").textContent = "pause";
  player.timer = setInterval(() => {
    seek(player.place + 1);
    if (atEnd() || atOffence()) {
      pause();
    }
  }, PLAY_INTERVAL_MS);
}

/* Shows `frame`, or the offence if that is no longer among them. */
function chooseFrames(frame) {
  const {run, witness, whole} = player;
  const narrowed = witness && player.isHistory();
  const cited = new Set(narrowed ? witness.nearby.map((line) => line.index) : []);
  player.frames = run.frames.filter((each) => !narrowed || whole || cited.has(each.index) ||
    player.offences.includes(each) || player.causes.has(each));
  byId("whole").textContent = player.isHistory() ? (whole ? "cited calls" : "all calls") :
    whole ? "zoom in" : "fit all";
  byId("whole").hidden = player.isHistory() && !witness;
  byId("slider").max = player.frames.length - 1;
  drawTimeline(player, (place) => perform({act: () => seek(place)}));
  seek(player.frames.indexOf(player.frames.includes(frame) ? frame : player.offences[0]));
}

function toggleWhole() {
  player.whole = !player.whole;
  chooseFrames(player.frames[player.place]);
}

function listCauses() {
  byId("causes").replaceChildren(...[...player.causes].map(([frame, remark]) => {
    const step = `${frame.index} ${frame.thread}: ${player.words(frame)}`;
    const button = html("button", {type: "button"}, html("code", {}, step), ` — ${remark}`);
    button.addEventListener("click", () => perform({act: () => seekFrame(frame)}));
    return html("li", {}, button);
  }));
  byId("causes-pane").hidden = !player.causes.size;
}

const isWeak = () => ["tso", "c11"].includes(player.run.model);

function explain(showing) {
  const algorithm = data.report.algorithms[showing.row];
  const property = data.properties.find((each) => each.name === showing.property);
  const witness = player.witness;
  const model = isWeak() ? ` under ${player.run.model}` : "";
  byId("heading").textContent = property ?
    `${algorithm.name} violates ${property.name} (${property.title})${model}` :
    `A run of ${algorithm.name}${model}`;
  byId("explanation").textContent = witness ? witness.text : "";
  byId("rule").textContent = property && property.rule ? `The rule: ${property.rule}` : "";
  byId("replay").textContent = !witness ? "" :
    witness.replay ? `Replay: ${witness.replay}` : `Trace: ${witness.trace}`;
}

/* A pane with nothing to show gives up its room. */
function arrangePanes() {
  byId("player").hidden = false;
  byId("stage").className = player.isHistory() ? "history" : "";
  byId("structure-pane").hidden = byId("signs").hidden = player.isHistory();
  byId("weak-signs").hidden = !isWeak();
  byId("source-pane").hidden = !player.run.frames.some((frame) => "source" in frame);
  byId("side").hidden = byId("source-pane").hidden && !player.causes.size;
  byId("offence").hidden = !player.offences.length;
}

function markLink(showing) {
  for (const link of byId("matrix").querySelectorAll("a")) {
    link.setAttribute("aria-current", Boolean(showing) && link.hash === addressOf(showing));
  }
}

function openShowing(showing) {
  pause();
  const run = data.runs[showing.run];
  if (!run.frames.length) {
    run.frames.push({index: 0, thread: "main", text: "no event is kept"});
  }
  const {witness} = data.report.algorithms[showing.row].properties[showing.property] || {};
  const offences = witness ? findOffences(run, witness) : [];
  const causes = offences.length ? findCauses(run, witness, showing.property, offences) : new Map();
  Object.assign(player, {run, witness, offences, causes, whole: !offences.length && !!witness});
  byId("no-witness").hidden = true;
  markLink(showing);
  explain(showing);
  arrangePanes();
  listCauses();
  chooseFrames(offences[0]);
}

/* Addresses. */

function goToPlayer() {
  byId("heading").focus({preventScroll: true});
  byId("player").scrollIntoView();
}

function decoded(words) {
  try {
    return decodeURIComponent(words);
  } catch (malformed) {
    return words;
  }
}

function sayNoWitness(algorithm, name, property) {
  const finding = algorithm && Object.entries(algorithm.properties).find(([n]) => n === property);
  pause();
  markLink(null);
  player.run = null;
  byId("player").hidden = true;
  byId("no-witness").hidden = false;
  byId("no-witness").textContent = "This link leads to no witness: " + (
    !algorithm ? `the page has no algorithm called “${name}”.` :
      finding ? `for ${algorithm.name}, the verdict on ${property} is “${finding[1].verdict}”.` :
        `the page has no “${property}” for ${algorithm.name}.`);
  byId("no-witness").focus();
}

/* The algorithm may also go by its row's number, as in "#0/SP6". */
function followAddress() {
  if (["", "#report"].includes(location.hash)) {
    const link = byId("matrix").querySelector("[aria-current='true']");
    return link && location.hash && link.focus();
  }
  const [, name, property = ""] = /^#(.*?)(?:\/([^/]*))?$/s.exec(location.hash)
    .map((part) => part && decoded(part));
  const algorithms = data.report.algorithms;
  const named = algorithms.findIndex((each) => each.name === name);
  const row = named < 0 && /^\d+$/.test(name) ? Number(name) : named;
  const own = data.showings.filter((each) => each.row === row);
  const showing = property ? own.find((each) =>
    (each.property || "run").toLowerCase() === property.toLowerCase()) : gravest(own);
  if (!showing) {
    return sayNoWitness(algorithms[row], name, property || "run");
  }
  openShowing(showing);
  return goToPlayer();
}

const gravest = (showings) =>
  showings.find((each) => each.fails) || showings.find((each) => each.property) || showings[0];

/* Controls. */

const ACTIONS = [
  {button: "first", key: "Home", act: () => seek(0)},
  {button: "previous", key: "ArrowLeft", act: () => seek(player.place - 1)},
  {button: "next", key: "ArrowRight", act: () => seek(player.place + 1)},
  {button: "last", key: "End", act: () => seek(Infinity)},
  {button: "offence", key: "w", act: () => seekFrame(player.offences[0])},
  {button: "play", key: " ", act: togglePlay},
  {button: "whole", key: "f", act: toggleWhole},
  {key: "c", act: seekCause},
  {key: "PageUp", act: () => seekStore(-1)},
  {key: "PageDown", act: () => seekStore(1)},
];

function perform(action) {
  if (action.act !== togglePlay) {
    pause();
  }
  action.act();
}

/* While the matrix fills the window, the keys scroll as they do on any page. So do the arrows in a
 * picture that has the focus and can be panned. Space presses a button or a link that has it. */
function onKey(event) {
  const action = ACTIONS.find((each) => each.key.toLowerCase() === event.key.toLowerCase());
  const {top, bottom} = byId("player").getBoundingClientRect();
  const inView = player.run && (top < innerHeight * 0.7 || bottom <= innerHeight + 1);
  const pressed = event.key === " " && event.target.closest("a, button");
  const pans = event.key.startsWith("Arrow") && event.target.matches(".overflows:focus-visible");
  if (event.altKey || event.ctrlKey || event.metaKey || pans) {
    return;
  }
  if (pressed && pressed.matches("a")) {
    event.preventDefault();
    pressed.click();
  } else if (action && inView && !pressed) {
    event.preventDefault();
    perform(action);
  }
}

/* The system's theme, until the button chooses the other. */
function followTheme() {
  const system = matchMedia("(prefers-color-scheme: dark)");
  const buttons = document.querySelectorAll(".theme");
  const choose = (dark) => {
    document.documentElement.classList.toggle("dark", dark);
    buttons.forEach((button) => button.replaceChildren(dark ? "light theme" : "dark theme"));
  };
  buttons.forEach((button) => button.addEventListener("click", () =>
    choose(!document.documentElement.classList.contains("dark"))));
  system.addEventListener("change", () => choose(system.matches));
  choose(system.matches);
}

function start() {
  followTheme();
  drawMatrix();
  panByDragging(byId("sheet"));
  for (const action of ACTIONS.filter((each) => each.button)) {
    byId(action.button).addEventListener("click", () => perform(action));
  }
  byId("slider").addEventListener("input", (event) =>
    perform({act: () => seek(Number(event.target.value))}));
  addEventListener("click", (event) => event.target.hash === location.hash && followAddress());
  addEventListener("keydown", onKey);
  addEventListener("resize", () => player.run && seek(player.place));
  addEventListener("hashchange", followAddress);
  const first = gravest(data.showings);
  if (!["", "#report"].includes(location.hash)) {
    followAddress();
  } else if (first) {
    openShowing(first);
    if (!location.hash && first.fails && data.report.algorithms.length === 1) {
      goToPlayer();
    }
  }
}

start();
