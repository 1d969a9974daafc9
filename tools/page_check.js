/* Runs inside a page of --html, and returns what is wrong with each witness as it is laid out.
 *
 * It asks the browser where things are, and trusts none of the page's own geometry. Its argument
 * says every how many steps to look; the offending steps and their causes are always looked at. */
/* global data, openShowing, player, seek */
/* exported pageFaults */
"use strict";

const SMALLEST_TEXT = 11;
const SLACK = 1;

const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const one = (selector) => document.querySelector(selector);
const boxOf = (element) => element.getBoundingClientRect();
const isShown = (element) => element.getClientRects().length > 0;
const meet = (a, b, slack = SLACK) =>
  Math.min(a.right, b.right) - Math.max(a.left, b.left) > slack &&
  Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > slack;
const inside = (a, b) => a.left >= b.left - SLACK && a.right <= b.right + SLACK &&
  a.top >= b.top - SLACK && a.bottom <= b.bottom + SLACK;

function* overlaps(elements, say) {
  const boxes = elements.map(boxOf);
  for (let i = 0; i < boxes.length; i++) {
    for (let j = 0; j < i; j++) {
      if (meet(boxes[i], boxes[j])) {
        yield `${say(elements[i])} overlaps ${say(elements[j])}`;
      }
    }
  }
}

function* pictureFaults(frame) {
  const picture = one("#structure");
  const scale = picture.getScreenCTM();
  const cards = all(".node .box");
  const nameOf = (card) => `node ${card.parentNode.dataset.name}`;
  yield* overlaps(cards, nameOf);
  yield* overlaps(all("text, .padlock", picture), (each) => `"${each.textContent}"`);
  for (const text of all("text", picture).filter((each) => each.textContent.trim())) {
    const card = text.closest(".node");
    if (!card || !inside(boxOf(text), boxOf(card.querySelector(".box")))) {
      yield `"${text.textContent}" is outside its card`;
    }
    if (parseFloat(getComputedStyle(text).fontSize) * scale.a < SMALLEST_TEXT) {
      yield `"${text.textContent}" is too small`;
    }
  }
  for (const shape of all(".box, .arrow, .tip", picture)) {
    if (!inside(boxOf(shape), boxOf(picture))) {
      yield "the picture is cropped";
    }
  }
  const boxes = cards.map(boxOf);
  for (const arrow of all(".arrow")) {
    for (let along = 4, length = arrow.getTotalLength(); along < length; along += 8) {
      const {x, y} = arrow.getPointAtLength(along).matrixTransform(scale);
      const hit = boxes.findIndex((box) =>
        meet(box, {left: x - 1, right: x + 1, top: y - 1, bottom: y + 1}, 1.9));
      if (hit >= 0) {
        yield `the arrow ${arrow.parentNode.textContent} crosses ${nameOf(cards[hit])}`;
      }
    }
  }
  yield* namingFaults(frame);
}

/* What the step names is drawn and labelled, and its node is in view. */
function* namingFaults(frame) {
  for (const id of [frame.node, frame.referent, frame.focus].filter((n) => n !== undefined)) {
    const card = one(`.node[data-id="${id}"]`);
    if (!card) {
      yield `node ${id} is not drawn`;
    } else if (!all("text", card).some((text) => text.textContent.replace(/✗$/, "") ===
      card.dataset.name)) {
      yield `node ${card.dataset.name} is not labelled`;
    } else if (id === frame.focus) {
      const [box, pane] = [boxOf(card), boxOf(one("#sheet"))];
      if (!(box.height > pane.height || box.width > pane.width ? meet : inside)(box, pane)) {
        yield `node ${card.dataset.name} is out of view`;
      }
    }
  }
  if (frame.holds && !one(".link.touched, #structure .now")) {
    yield `${frame.field} is not drawn`;
  }
}

function* textFaults() {
  for (const element of all("#stage *, #report *").filter((each) => !each.closest("svg"))) {
    const hasText = [...element.childNodes].some((each) => each.data && each.data.trim());
    if (hasText && parseFloat(getComputedStyle(element).fontSize) < SMALLEST_TEXT) {
      yield `"${element.textContent}" is too small`;
    }
    if (hasText && element.clientWidth && element.scrollWidth > element.clientWidth + SLACK) {
      yield `"${element.textContent}" is cut off`;
    }
  }
  for (const words of all("#timeline .operation span")) {
    if (!inside(boxOf(words), boxOf(words.parentNode))) {
      yield `"${words.textContent}" is outside its bar`;
    }
  }
  yield* overlaps(all("#timeline .operation"), (bar) => `the bar ${bar.textContent}`);
}

function* layoutFaults() {
  const page = document.documentElement;
  if (page.scrollWidth > page.clientWidth) {
    yield "the page is wider than the window";
  }
  const isWide = page.clientWidth > 800;
  if (isWide && boxOf(one("#stage")).height > innerHeight + SLACK) {
    yield "the player is taller than the window";
  }
  const panes = all(`#stage header, figure, #timeline-pane${isWide ? ", #console" : ""}`);
  yield* overlaps(panes.filter(isShown), (pane) => pane.id || "the header");
  if (one("#step").scrollWidth > one("#step").clientWidth) {
    yield "the step's line is cut off";
  }
  for (const [mark, pane] of [[".cursor", "#timeline-pane"], ["#source .current", "#source"]]) {
    if (one(mark) && isShown(one(mark)) && !inside(boxOf(one(mark)), boxOf(one(pane)))) {
      yield `${mark} is out of view`;
    }
  }
}

/* As the witness opens. A deadlock has a line for each thread, and none of its own. */
function* witnessFaults(witness) {
  const at = witness.at || ((witness.pending || [])[0] || {}).at;
  const marked = one("#source .current.offending");
  if (!one("#step").textContent.startsWith("✗")) {
    yield "it does not open on the offending step";
  }
  if (/\.[ch]:\d+$/.test(at) && (one("#source-name").textContent !== at || !marked ||
      parseInt(marked.textContent) !== Number(at.split(":").pop()))) {
    yield `the ✗ is not on ${at}`;
  }
}

function* showingFaults(showing, stride) {
  openShowing(showing);
  one("#player").scrollIntoView();
  const {witness} = data.report.algorithms[showing.row].properties[showing.property] || {};
  yield* witness ? witnessFaults(witness) : [];
  yield* textFaults();
  for (const [place, frame] of player.frames.entries()) {
    if (player.offences.includes(frame) || player.causes.has(frame) || place % stride === 0) {
      seek(place);
      const drawn = isShown(one("#structure")) ? pictureFaults(frame) : [];
      yield* [...layoutFaults(), ...drawn].map((fault) => `event ${frame.index}: ${fault}`);
    }
  }
}

function pageFaults(stride) {
  return data.showings.flatMap((showing) => {
    const name = `${data.report.algorithms[showing.row].name} ${showing.property || "run"}`;
    return [...new Set(showingFaults(showing, stride))].map((fault) => `${name}: ${fault}`);
  });
}
