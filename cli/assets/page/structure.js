/* The structure as cards and arrows. Each node's column and row come with the data, and a sheet
 * turns those into places. Text is never too small to read: what does not fit can be panned. */
/* global byId, drawArrows, drawCard, drawMemory, drawWaits, findWaits, measureCard, reveal, svg */
/* exported drawStructure, panByDragging */
"use strict";

const SHEET = {margin: 22, gap: 28, step: 32, roomy: 500};
const SCALE = {smallest: 0.8, steady: 0.95, largest: 1.6};
const sheetsOfRuns = new WeakMap();

/* A stack is a chain turned upright. */
function cardsOf(run, frame, beside) {
  const entries = [];
  for (let at = 0; at < frame.nodes.length; at += 3) {
    const [part, ...cell] = frame.nodes.slice(at, at + 3);
    const node = run.parts[part];
    const [column, row] = run.layout === "stack" ? cell.reverse() : cell;
    entries.push({node, column, row});
  }
  const step = {
    frame, beside, layout: run.layout, waits: findWaits(run, frame),
    entries: new Map(entries.map((each) => [each.node.id, each])),
  };
  return entries.map((each) => ({...each, ...measureCard(each.node, step)}));
}

function grow(list, index, sizes) {
  const known = list[index] = list[index] || {};
  for (const [name, size] of Object.entries(sizes)) {
    known[name] = Math.max(known[name] || 0, size);
  }
}

/* Room for all these cards. Columns that `interlock` come as close as each row allows. */
function sheetFor(cards, interlock) {
  const [rows, columns] = [[], []];
  for (const {node, column, row, reach} of cards) {
    grow(rows, row, {above: reach.above});
    grow(rows, row + node.rows - 1, {below: reach.below});
    columns[column] = columns[column] || [];
    for (let each = row; each < row + node.rows; each++) {
      grow(columns[column], interlock ? each : 0, {left: reach.left, right: reach.right});
    }
  }
  let bottom = SHEET.margin - SHEET.gap;
  const ys = Array.from(rows, ({above = 16, below = 16} = {}) => {
    bottom += SHEET.gap + above + below;
    return bottom - below;
  });
  const edges = [];
  let x = 0;
  const xs = columns.map((cells) => {
    x += SHEET.step;
    cells.forEach(({left}, row) => {
      x = Math.max(x, (edges[row] ? edges[row] + SHEET.gap : SHEET.margin) + left);
    });
    cells.forEach(({right}, row) => {
      edges[row] = x + right;
    });
    return x;
  });
  const width = Math.max(0, ...edges.filter(Boolean)) + SHEET.margin;
  return {xs, ys, columns, width, height: bottom + SHEET.margin};
}

function place(card, sheet, layout) {
  const rowY = (offset) => sheet.ys[card.row + offset];
  const [x, y] = [sheet.xs[card.column], rowY(0)];
  const {left, right} = layout === "stack" ? sheet.columns[card.column][0] : card.reach;
  return {
    ...card, x, y, rowY, left: x - left, right: x + right, top: y - card.reach.above,
    bottom: rowY(card.node.rows - 1) + card.reach.below,
  };
}

/* One sheet for the whole run keeps the nodes in their places from step to step. It is used if it
 * fits at nearly full size. */
function sheetOfRun(run, beside) {
  const known = sheetsOfRuns.get(run) || sheetsOfRuns.set(run, new Map()).get(run);
  if (!known.has(beside)) {
    const cards = run.frames.flatMap((frame) => cardsOf(run, frame, beside));
    known.set(beside, sheetFor(cards, run.layout === "tree"));
  }
  return known.get(beside);
}

/* The open box that a stack's elements lie in. */
function drawPile(cards) {
  const pile = cards.filter(({node, column}) => !column && node.state === "linked" && !node.header);
  if (!pile.length) {
    return [];
  }
  const top = Math.min(...pile.map((card) => card.top)) - 12;
  const bottom = Math.max(...pile.map((card) => card.bottom)) + 8;
  const d = `M${pile[0].left - 8} ${top} V${bottom} H${pile[0].right + 8} V${top}`;
  return [svg("path", {class: "pile", d})];
}

function legendOf(run, frame) {
  const any = (test) => run.parts.some((part) => part.cells && test(part));
  return [
    frame.left_out && `${frame.left_out.toLocaleString("en")} nodes are left out`,
    "thick: this step", "▲A: A is here", any((node) => node.locks.length) && "padlock: locked by",
    any((node) => node.marked) && "✗ marked", any((node) => node.height) && "0, 1, …: levels",
    any((node) => node.state !== "linked") && "dashed: not linked",
  ].filter(Boolean).join(" · ");
}

/* On a narrow screen the pane grows with the picture, up to a limit. */
function roomIn(pane) {
  const limit = parseFloat(getComputedStyle(pane).maxHeight);
  return {width: pane.offsetWidth - 1, height: (limit || pane.offsetHeight) - 1};
}

/* The step's node, together with the one that it leads to if both fit. */
function revealStep(pane, cards, frame, scale) {
  const [focus = cards[0], referent = focus] = [frame.focus, frame.referent]
    .map((id) => cards.find((card) => card.node.id === id));
  for (const [side, low, high, seen] of [
    ["Left", "left", "right", pane.clientWidth], ["Top", "top", "bottom", pane.clientHeight]]) {
    const span = (...some) => [Math.min(...some.map((card) => card[low])) * scale - 4,
      Math.max(...some.map((card) => card[high])) * scale + 4];
    const both = span(focus, referent);
    reveal(pane, side, ...(both[1] - both[0] <= seen ? both : span(focus)));
  }
}

/* With `whole`, all of it fits, however small that makes it. */
function drawStructure(run, frame, whole) {
  const pane = byId("sheet");
  const beside = run.layout === "tree" && pane.offsetWidth > SHEET.roomy;
  const measured = cardsOf(run, frame, beside);
  drawWaits(findWaits(run, frame));
  drawMemory(run, frame);
  byId("legend").textContent = legendOf(run, frame);
  const room = roomIn(pane);
  const zoom = parseFloat(getComputedStyle(document.documentElement).fontSize) / 16;
  const fit = (sheet) => Math.min(room.width / sheet.width, room.height / sheet.height);
  const steady = sheetOfRun(run, beside);
  const sheet = fit(steady) >= SCALE.steady * zoom ? steady :
    sheetFor(measured, run.layout !== "stack");
  const largest = zoom * (sheet === steady ? SCALE.largest : 1);
  const scale = Math.max(whole ? 0 : SCALE.smallest * zoom, Math.min(largest, fit(sheet)));
  const cards = measured.map((card) => place(card, sheet, run.layout));
  const picture = byId("structure");
  picture.setAttribute("viewBox", `0 0 ${sheet.width} ${sheet.height}`);
  picture.setAttribute("width", sheet.width * scale);
  picture.setAttribute("height", sheet.height * scale);
  picture.replaceChildren(...(run.layout === "stack" ? drawPile(cards) : []),
    ...drawArrows(cards, run.layout, frame),
    ...cards.map((card) => drawCard(card, card.node.id === frame.node)));
  pane.classList.toggle("overflows", scale > fit(sheet));
  if (cards.length) {
    revealStep(pane, cards, frame, scale);
  }
}

/* A finger scrolls the pane anyway. */
function panByDragging(pane) {
  pane.addEventListener("pointermove", (event) => {
    if (event.pointerType === "mouse" && event.buttons === 1) {
      pane.scrollBy(-event.movementX, -event.movementY);
    }
  });
}
