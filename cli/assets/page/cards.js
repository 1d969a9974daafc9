/* One node as a card: its keys, a tower's levels or a table's buckets, and a line for each sign.
 *
 * All that is said of a node stands inside its card, and arrows go round cards. So nothing covers
 * anything, whatever the names are. A card is measured from the middle of its key. */
/* global svg */
/* exported CARD, drawCard, levelY, lineY, measureCard */
"use strict";

const CARD = {key: 32, floor: 22, line: 17, narrowest: 42, padding: 8, padlock: 15, longest: 32};
const ruler = document.createElement("canvas").getContext("2d");
const textWidths = new Map();

/* At the sizes that page.css gives a line and a key. */
function widthOf(words, size = 14) {
  if (!textWidths.has(words)) {
    const family = getComputedStyle(document.documentElement).getPropertyValue("--code");
    ruler.font = `bold 100px ${family}`;
    textWidths.set(words, ruler.measureText(words).width / 100);
  }
  return textWidths.get(words) * size;
}

function shortened(words) {
  const letters = [...words];
  return letters.length > CARD.longest ? `${letters.slice(0, CARD.longest - 1).join("")}…` : words;
}

const cellWidth = (words) => Math.max(CARD.narrowest, widthOf(words, 18) + 2 * CARD.padding);
const tagSign = (tag) => (tag === 1 ? "✗" : tag ? `|${tag}` : "");
const bucketsOf = (node) => node.links.filter((link) => link.role === "bucket");

/* An arrow has no label of its own. A link's tag is a line of its card. So is its name, if the
 * arrow's direction does not tell it: a side link, or a tree's link that does not lead down. */
function linkLines(node, step) {
  return node.links.flatMap((link) => {
    const [own, target] = [node.id, link.to].map((id) => step.entries.get(id));
    if (target && (link.role === "aside" || (step.layout === "tree" && target.row <= own.row))) {
      const words = `${link.field} → ${target.node.name}${tagSign(link.tag)}`;
      return [{kind: "note", words, link}];
    }
    const evident = link.role === "aside" || node.height ||
      (link.tag === 1 && link.role === "next");
    return link.tag && !evident ? [{kind: "tag", words: `${link.field} ${tagSign(link.tag)}`}] : [];
  });
}

function stateWords(node) {
  if (node.freed) {
    return ["freed"];
  }
  if (node.state === "linked" || node.state === "fixed") {
    return node.state === "fixed" && /^-?∞$/.test(node.name) ? ["sentinel"] : [];
  }
  return node.held_by.length ? [node.state, `held by ${node.held_by.join(",")}`] :
    [node.state === "new" ? "not linked" : node.state];
}

/* The field of this step is always to be seen: as an arrow, or as a line that stands out. */
function showField(node, {field, holds}, lines) {
  const isOfField = (line) => line.field === field ||
    (line.kind !== "visitor" && line.words.split(/[ |]/)[0] === field);
  const drawn = node.links.some((link) => link.field === field && link.to !== null);
  if (!lines.some(isOfField) && !drawn && holds) {
    lines.push({kind: "note", words: holds, field});
  }
  lines.filter(isOfField).forEach((line) => Object.assign(line, {now: true}));
}

function linesOf(node, step) {
  const note = (words) => ({kind: "note", words});
  const lines = [
    ...(node.cells.includes(node.name) ? [] : [note(node.name)]),
    ...(node.standing.length ? [{kind: "visitor", words: `▲${node.standing.join(",")}`}] : []),
    ...node.locks.map((lock) => ({kind: "lock", words: lock.label, field: lock.field})),
    ...step.waits.filter((wait) => wait.node === node.id)
      .map((wait) => ({kind: "waiter", words: `${wait.thread} ${wait.verb}`})),
    ...linkLines(node, step),
    ...[...node.notes, ...stateWords(node)].filter((words) => words !== node.name).map(note)];
  if (node.id === step.frame.node && step.frame.field) {
    showField(node, step.frame, lines);
  }
  return lines;
}

/* What stands on top of the key, from the bottom up. */
function floorsOf(node, cells, step) {
  if (bucketsOf(node).length) {
    return [{kind: "label", words: cells.splice(0).join(" ")}];
  }
  if (step.layout === "stack") {
    return cells.splice(1).map((words) => ({kind: "label", words}));
  }
  return Array.from({length: node.height}, (_, level) => {
    const link = node.links.find((each) => each.role === "next" && each.index === level) || {};
    const now = node.id === step.frame.node && link.field && link.field === step.frame.field;
    return {kind: link.tag ? "level tag" : "level", words: level + tagSign(link.tag), now};
  });
}

/* `step` has the frame, its nodes by id, its waits, the layout, and whether lines go `beside`. */
function measureCard(node, step) {
  const cells = node.cells.map((words, index) =>
    shortened(words) + (node.marked && index === 0 ? "✗" : ""));
  const floors = floorsOf(node, cells, step);
  const lines = linesOf(node, step);
  const floor = node.height ? CARD.floor : CARD.key;
  const keyWidth = Math.max(cells.reduce((sum, words) => sum + cellWidth(words), 0),
    ...[...floors.map((each) => each.words), ...bucketsOf(node).map((link) => `${link.index}`)]
      .map(cellWidth));
  const linesWidth = Math.max(0, ...lines.map((line) => 2 * CARD.padding +
    widthOf(shortened(line.words)) + (line.kind === "lock" ? CARD.padlock : 0)));
  const linesHeight = lines.length ? lines.length * CARD.line + 8 : 0;
  const beside = step.beside && lines.length > 0 && !floors.length;
  const half = beside ? keyWidth / 2 : Math.max(keyWidth, linesWidth) / 2;
  const above = beside ? Math.max(CARD.key, linesHeight) / 2 : CARD.key / 2 + floors.length * floor;
  const reach = {
    left: half, right: half + (beside ? linesWidth : 0), above,
    below: beside ? above : CARD.key / 2 + linesHeight,
  };
  return {node, cells, floors, floor, lines, beside, keyWidth, reach};
}

/* From here on a card has been placed: it has x, y, left, right, top, bottom and rowY. */

const levelY = (card, level) => card.y - CARD.key / 2 - (level + 0.5) * card.floor;

function lineY(card, index) {
  const below = card.lines.length - index - 0.5;
  return card.beside ? card.y + (card.lines.length / 2 - below) * CARD.line :
    card.bottom - 4 - below * CARD.line;
}

const divider = (x1, y1, x2, y2) => svg("line", {class: "divider", x1, y1, x2, y2});
const across = (card, y) => divider(card.left, y, card.right, y);
const classOf = (line) => line.kind + (line.now ? " now" : "");

function drawCells(card) {
  let x = card.x - card.cells.reduce((sum, words) => sum + cellWidth(words), 0) / 2;
  return card.cells.flatMap((words, index) => {
    const wall = index ? [divider(x, card.y - CARD.key / 2, x, card.y + CARD.key / 2)] : [];
    x += cellWidth(words);
    return [...wall, svg("text", {class: "label", x: x - cellWidth(words) / 2, y: card.y}, words)];
  });
}

function drawFloors(card) {
  return card.floors.flatMap((each, level) => [across(card, levelY(card, level) + card.floor / 2),
    svg("text", {class: classOf(each), x: card.x, y: levelY(card, level)}, each.words)]);
}

function drawBuckets(card) {
  return bucketsOf(card.node).flatMap((link) => {
    const y = card.rowY(link.row);
    const label = svg("text", {class: "label", x: card.x, y}, String(link.index));
    return link.row ? [across(card, (y + card.rowY(link.row - 1)) / 2), label] : [label];
  });
}

function drawLines(card) {
  const edge = card.beside ? card.x + card.keyWidth / 2 : card.left;
  const shapes = card.lines.flatMap((line, index) => {
    const [x, y] = [edge + CARD.padding, lineY(card, index)];
    const locked = line.kind === "lock";
    const text = svg("text", {class: classOf(line), x: x + (locked ? CARD.padlock : 0), y},
      shortened(line.words));
    const padlock = `M${x + 1} ${y - 1} h10 v7 h-10 z m2 0 v-2 a3 3 0 0 1 6 0 v2`;
    return locked ? [svg("path", {class: "padlock", d: padlock}), text] : [text];
  });
  const rule = card.beside ? divider(edge, card.top, edge, card.bottom) :
    across(card, lineY(card, -0.5) - 4);
  return shapes.length ? [rule, ...shapes] : [];
}

function drawCard(card, touched) {
  const node = card.node;
  const outline = svg("rect", {
    class: "box", x: card.left, y: card.top, width: card.right - card.left,
    height: card.bottom - card.top, rx: node.round ? CARD.key / 2 - (card.lines.length && 4) : 3,
  });
  const classes = ["node", node.state, node.marked ? "marked" : "", touched ? "touched" : ""];
  const title = [`node ${node.name}`, ...card.lines.map((line) => (line.kind === "lock" ?
    `${line.field} is held by ${line.words.split(":")[0]}` : line.words))].join("\n");
  return svg("g", {class: classes.join(" "), "data-name": node.name, "data-id": node.id},
    svg("title", {}, title), outline, ...drawFloors(card), ...drawBuckets(card),
    ...drawCells(card), ...drawLines(card));
}
