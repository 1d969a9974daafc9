/* One node as a box: its keys, a skip list's tower or a table's buckets, and its signs. */
/* global svg */
/* exported BOX, boxWidth, drawBox */
"use strict";

const BOX = {height: 40, level: 28, letter: 12, smallLetter: 8.5, narrowest: 44};

const cellWidth = (words) => Math.max(BOX.narrowest, [...words].length * BOX.letter + 16);
const cellsOf = (node) => node.cells.map((words, index) =>
  (node.marked && index === 0 ? `${words}✗` : words));
const boxWidth = (node) => cellsOf(node).reduce((sum, words) => sum + cellWidth(words), 0);

function drawCells(box) {
  const shapes = [];
  let x = box.left;
  for (const words of cellsOf(box.node)) {
    if (x > box.left) {
      shapes.push(svg("line", {class: "divider", x1: x, x2: x, y1: box.top, y2: box.bottom}));
    }
    shapes.push(svg("text", {class: "label", x: x + cellWidth(words) / 2, y: box.y}, words));
    x += cellWidth(words);
  }
  return shapes;
}

const rule = (box, y) => svg("line", {class: "divider", x1: box.left, x2: box.right, y1: y, y2: y});

function drawTower(box) {
  return Array.from({length: box.node.height}, (_, level) =>
    rule(box, box.y - BOX.height / 2 - level * BOX.level));
}

function drawBuckets(box) {
  return box.node.links.filter((link) => link.role === "bucket").flatMap((link) => {
    const y = box.y + link.row * box.pitch;
    const label = svg("text", {class: "label", x: box.x, y}, String(link.index));
    return link.row ? [rule(box, y - box.pitch / 2), label] : [label];
  });
}

function drawPadlock(x, y, locks) {
  const owners = locks.map((lock) => lock.label).join(",");
  const width = owners.length * BOX.smallLetter + 12;
  return svg("g", {class: "lock", transform: `translate(${x} ${y})`},
    svg("title", {}, locks.map((lock) => `${lock.thread} holds ${lock.field}`).join(", ")),
    svg("path", {class: "shackle", d: "M-6 -9 v-3 a6 6 0 0 1 12 0 v3"}),
    svg("rect", {class: "padlock", x: -width / 2, y: -9, width, height: 18, rx: 3}),
    svg("text", {class: "small"}, owners));
}

function remarksOn(node) {
  const holders = node.held_by.length ? `held by ${node.held_by.join(",")}` : "";
  const state = node.freed ? "freed" : node.state;
  return [...node.notes, state === "linked" ? "" : state, holders].filter(Boolean);
}

function drawSigns(box) {
  const node = box.node;
  const shapes = node.locks.length ? [drawPadlock(box.right - 4, box.top - 8, node.locks)] : [];
  let y = box.bottom + 11;
  if (node.standing.length) {
    shapes.push(svg("text", {class: "visitor", x: box.x, y}, `▲${node.standing.join(",")}`));
    y += 18;
  }
  return shapes.concat(remarksOn(node).map((words, line) =>
    svg("text", {class: "note", x: box.x, y: y + line * 14}, words)));
}

function drawBox(box, touched) {
  const node = box.node;
  const outline = svg("rect", {
    class: "box", x: box.left, y: box.top, width: box.right - box.left,
    height: box.bottom - box.top, rx: node.round ? BOX.height / 2 : 3,
  });
  const buckets = drawBuckets(box);
  const classes = ["node", node.state, node.marked ? "marked" : "", touched ? "touched" : ""];
  return svg("g", {class: classes.join(" "), "data-name": node.name},
    svg("title", {}, `node ${node.id}`), outline, ...drawTower(box),
    ...(buckets.length ? buckets : drawCells(box)), ...drawSigns(box));
}
