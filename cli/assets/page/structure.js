/* The structure as boxes and arrows. Its columns and rows come with the data. */
/* global BOX, boxWidth, byId, drawBox, svg */
/* exported drawStructure */
"use strict";

const SHEET = {margin: 44, pitch: 96, gap: 40, smallest: 0.66, largest: 1.7};
const sheets = new WeakMap();

function placedNodes(run, frame) {
  const nodes = [];
  for (let at = 0; at < frame.nodes.length; at += 3) {
    const [part, column, row] = frame.nodes.slice(at, at + 3);
    nodes.push({node: run.parts[part], column, row});
  }
  return nodes;
}

/* Measured over the whole run, so that the drawing keeps its scale from step to step. */
function measure(run) {
  const widths = [];
  let rows = 1;
  let levels = 0;
  for (const {node, column, row} of run.frames.flatMap((frame) => placedNodes(run, frame))) {
    widths[column] = Math.max(widths[column] || 0, boxWidth(node));
    rows = Math.max(rows, row + node.rows);
    levels = Math.max(levels, node.height);
  }
  const isTree = run.structure.endsWith("bst");
  let width = SHEET.margin;
  const centres = Array.from(widths, (each = BOX.narrowest) => {
    const room = isTree ? each * 0.6 + 14 : each + SHEET.gap;
    width += room;
    return width - room / 2;
  });
  const pitch = (isTree ? 0.85 : 1) * SHEET.pitch + levels * BOX.level;
  const top = SHEET.margin + 8 + levels * BOX.level;
  return {centres, pitch, top, width: width + SHEET.margin, height: top + (rows - 1) * pitch + 72};
}

function boxAt(sheet, {node, column, row}) {
  const x = sheet.centres[column];
  const y = sheet.top + row * sheet.pitch;
  const half = boxWidth(node) / 2;
  return {
    node, x, y, row, column, pitch: sheet.pitch, left: x - half, right: x + half,
    top: y - BOX.height / 2 - node.height * BOX.level,
    bottom: y + BOX.height / 2 + (node.rows - 1) * sheet.pitch,
  };
}

function heightOfLink(box, link, leaving) {
  if (box.node.height && link.role === "next") {
    return box.y - BOX.height / 2 - (Math.min(link.index, box.node.height - 1) + 0.5) * BOX.level;
  }
  return box.y + (leaving ? link.row * box.pitch : 0);
}

/* Where the line from a box's centre towards another box leaves it. */
function edgeTowards(box, other) {
  const [dx, dy] = [other.x - box.x, other.y - box.y];
  const [across, down] = [box.right - box.x + 2, BOX.height / 2 + 2];
  const part = Math.min(across / Math.abs(dx), down / Math.abs(dy));
  return Number.isFinite(part) ? [box.x + dx * part, box.y + dy * part] : [box.x, box.top];
}

/* From, the point that bends it, and to. */
function route(from, to, link, boxes) {
  const y = heightOfLink(from, link, true);
  const sideways = link.role === "next" || link.role === "bucket";
  if (!to) {
    const end = sideways ? [from.right + 26, y] :
      [from.x + (link.role === "left" ? -24 : 24), from.bottom + 22];
    return [sideways ? [from.right, y] : [from.x, from.bottom], end, end];
  }
  const sameRow = to.row === from.row + link.row;
  const clear = !sameRow || from.node.height ||
    !boxes.some((box) => box.row === to.row && box.column > from.column && box.column < to.column);
  if (sideways && to.column > from.column && clear && (sameRow || from.node.height)) {
    const end = [to.left - 2, from.node.height ? heightOfLink(to, link, false) : to.y];
    return [[from.right, y], end, end];
  }
  if (sameRow) {
    const lift = 26 + 8 * Math.min(4, Math.abs(to.column - from.column));
    return [[from.x - 8, from.top], [(from.x + to.x) / 2, from.top - lift], [to.x - 8, to.top - 2]];
  }
  const [start, end] = [edgeTowards(from, to), edgeTowards(to, from)];
  const bend = link.role === "aside" ? 18 : 0;
  return [start, [(start[0] + end[0]) / 2 + bend, (start[1] + end[1]) / 2 + bend], end];
}

/* A link that passes towers as high as its level goes over them, or it would seem to lead there. */
function bridge(from, to, link, boxes) {
  const towers = boxes.filter((box) => box.row === from.row && box.row === to.row &&
    box.column > from.column && box.column < to.column && box.node.height > link.index);
  if (link.role !== "next" || !towers.length) {
    return "";
  }
  const left = Math.min(...towers.map((box) => box.left));
  const right = Math.max(...towers.map((box) => box.right));
  const top = Math.min(...towers.map((box) => box.top - 2 - 4 * (box.node.height - link.index)));
  return `H${left - SHEET.gap / 2} L${left - 6},${top} H${right + 6} L`;
}

function drawArrow(from, link, boxes, touched) {
  const to = boxes.find((box) => box.node.id === link.to);
  const [start, bend, end] = route(from, to, link, boxes);
  const classes = ["arrow", link.role, touched ? "touched" : ""].join(" ");
  const way = (to && bridge(from, to, link, boxes)) || `Q${bend} `;
  const path = {class: classes, d: `M${start} ${way}${end}`};
  const shapes = to || link.beyond ? [svg("path", path, svg("title", {}, link.field))] : [];
  const sign = (kind, [x, y], words) => shapes.push(svg("text", {class: kind, x, y}, words));
  const along = (part) => start.map((each, axis) =>
    (1 - part) ** 2 * each + 2 * part * (1 - part) * bend[axis] + part ** 2 * end[axis]);
  if (link.beyond) {
    sign("small", [end[0] + 6, end[1] + 6], "…");
  }
  if (link.tag && link.role !== "aside") {
    sign("tag", along(0.15), link.tag === 1 ? "✗" : `|${link.tag}`);
  }
  if (to && link.role === "aside") {
    sign("note", along(0.38), link.field + (link.tag ? `|${link.tag}` : ""));
  }
  return shapes;
}

/* All of it if that stays legible or is asked for, else the part around the focus. */
function viewOf(sheet, focus, whole) {
  const pane = byId("structure").getBoundingClientRect();
  const zoom = parseFloat(getComputedStyle(document.documentElement).fontSize) / 16;
  const fit = Math.min(pane.width / sheet.width, pane.height / sheet.height);
  const scale = Math.max(whole ? 0 : SHEET.smallest * zoom, Math.min(SHEET.largest * zoom, fit));
  const start = (size, seen, centre) => (size <= seen ? (size - seen) / 2 :
    Math.max(0, Math.min(size - seen, (Math.round(3 * centre / seen) / 3 - 0.5) * seen)));
  const [width, height] = [pane.width / scale, pane.height / scale];
  return [start(sheet.width, width, focus.x), start(sheet.height, height, focus.y), width, height];
}

function legendOf(frame) {
  if (!frame.nodes.length) {
    return "No structure to draw: the trace has no root node, or could not be read again.";
  }
  return (frame.left_out ? `${frame.left_out.toLocaleString("en")} nodes are left out. ` : "") +
    "✗ marked · padlock: locked by · ▲A: A is here · dashed: not linked · thick: this step";
}

function drawStructure(run, frame, whole) {
  const sheet = sheets.get(run) || sheets.set(run, {...measure(run), focus: {x: 0, y: 0}}).get(run);
  const boxes = placedNodes(run, frame).map((each) => boxAt(sheet, each));
  const touched = boxes.find((box) => box.node.id === frame.node);
  const arrows = boxes.flatMap((box) => box.node.links.flatMap((link) =>
    drawArrow(box, link, boxes, box === touched && link.field === frame.field)));
  const tip = svg("marker", {
    id: "tip", viewBox: "0 0 10 10", refX: 8, refY: 5, markerWidth: 13, markerHeight: 13,
    markerUnits: "userSpaceOnUse", orient: "auto",
  }, svg("path", {d: "M0 0 L10 5 L0 10 z"}));
  sheet.focus = touched || sheet.focus;
  byId("legend").textContent = legendOf(frame);
  byId("structure").setAttribute("viewBox", viewOf(sheet, sheet.focus, whole).join(" "));
  byId("structure").replaceChildren(tip, ...arrows,
    ...boxes.map((box) => drawBox(box, box === touched)));
}
