/* A link as an arrow that crosses no card.
 *
 * It leaves by a port, a point on its card with a direction, and arrives by another. It is straight
 * if it can be. Otherwise it takes the shortest way from corner to corner of the cards. */
/* global levelY, lineY, svg */
/* exported drawArrows */
"use strict";

/* Arrows that go round keep one of several distances, so that they do not run together. */
const ARROW = {clearance: 5, distances: [11, 15, 19], bend: 14, corner: 6, tip: 10, aside: 10};

const port = (x, y, dx, dy) => ({at: [x, y], out: [dx, dy]});
const distance = (one, other) => Math.hypot(one[0] - other[0], one[1] - other[1]);
const moved = (point, [dx, dy], length) => [point[0] + dx * length, point[1] + dy * length];
const direction = (from, to) =>
  from.map((each, axis) => (to[axis] - each) / (distance(from, to) || 1));

/* Whether the segment enters the card, grown by `margin`. */
function crosses([x, y], [toX, toY], card, margin) {
  let [enters, leaves] = [0, 1];
  for (const [start, change, low, high] of [
    [x, toX - x, card.left - margin, card.right + margin],
    [y, toY - y, card.top - margin, card.bottom + margin]]) {
    const times = [(low - start) / (change || 1e-9), (high - start) / (change || 1e-9)];
    enters = Math.max(enters, Math.min(...times));
    leaves = Math.min(leaves, Math.max(...times));
  }
  return enters < leaves;
}

function heightOfLink(card, link) {
  const isLevel = link.role === "next" && card.node.height;
  return isLevel ? levelY(card, Math.min(link.index, card.node.height - 1)) : card.y;
}

const lineOf = (card, link) => card.lines.findIndex((line) => line.link === link);

/* The usual port comes first, here and below. */
function exits(card, link, layout) {
  if (lineOf(card, link) >= 0) {
    const y = lineY(card, lineOf(card, link));
    return [port(card.right, y, 1, 0), ...(card.beside ? [] : [port(card.left, y, -1, 0)])];
  }
  const y = link.role === "bucket" ? card.rowY(link.row) : heightOfLink(card, link);
  const right = port(card.right, y, 1, 0);
  const down = port(card.x + ({left: -8, right: 8}[link.role] || 0), card.bottom, 0, 1);
  const x = card.x + ARROW.aside;
  if (layout === "tree") {
    return [down];
  }
  if (layout === "stack") {
    return [down, port(card.left, y, -1, 0), right];
  }
  return link.role === "bucket" || card.node.height ? [right] :
    [right, port(x, card.top, 0, -1), port(x, card.bottom, 0, 1)];
}

function entries(from, card, link, layout) {
  const y = from.node.height ? heightOfLink(card, link) : card.y;
  const usual = layout === "rows" ? port(card.left, y, -1, 0) : port(card.x, card.top, 0, -1);
  const others = [
    port(card.x - ARROW.aside, card.top, 0, -1), port(card.x - ARROW.aside, card.bottom, 0, 1),
    port(card.left, y + 8, -1, 0), port(card.right, y + 8, 1, 0)];
  if (lineOf(from, link) >= 0) {
    return others;
  }
  return card.node.height || layout === "tree" ? [usual] : [usual, ...others];
}

/* It must not graze the sides of its own two cards either. */
function isStraight(start, end, from, to, cards) {
  const [dx, dy] = direction(start.at, end.at);
  const leaves = ({out}, sign) => sign * (dx * out[0] + dy * out[1]) > (out[0] ? 0.5 : 0.2);
  return leaves(start, 1) && leaves(end, -1) && !cards.some((card) =>
    crosses(start.at, end.at, card, card === from || card === to ? -1 : ARROW.clearance));
}

/* A* over the cards' corners. The gaps between cards are wide enough that there is always a way. */
function wayRound(starts, ends, cards, away) {
  const stub = (each) => ({at: moved(each.at, each.out, away), port: each, cost: Infinity});
  const goals = ends.map(stub);
  const open = new Set([...goals,
    ...starts.map((each) => ({...stub(each), cost: 0, way: [each.at]})),
    ...cards.flatMap((card) => [card.left - away, card.right + away].flatMap((x) =>
      [card.top - away, card.bottom + away].map((y) => ({at: [x, y], cost: Infinity}))))]);
  open.forEach((each) => Object.assign(each,
    {rest: Math.min(...goals.map((goal) => distance(each.at, goal.at)))}));
  for (;;) {
    const here = [...open].reduce((best, each) =>
      (each.cost + each.rest < best.cost + best.rest ? each : best));
    if (goals.includes(here)) {
      return [...(here.way || [starts[0].at]), here.at, here.port.at];
    }
    open.delete(here);
    for (const next of open) {
      const cost = here.cost + distance(here.at, next.at) + ARROW.bend;
      if (cost < next.cost && !cards.some((c) => crosses(here.at, next.at, c, ARROW.clearance))) {
        Object.assign(next, {cost, way: [...here.way, here.at]});
      }
    }
  }
}

function route(from, to, link, layout, cards, nextDistance) {
  const [starts, ends] = [exits(from, link, layout), entries(from, to, link, layout)];
  const pairs = starts.flatMap((start) => ends.map((end) => [start, end]));
  const length = ([start, end]) => distance(start.at, end.at);
  const usual = lineOf(from, link) >= 0 ? [] : pairs.splice(0, 1);
  const straight = [...usual, ...pairs.sort((one, other) => length(one) - length(other))]
    .find(([start, end]) => isStraight(start, end, from, to, cards));
  return straight ? straight.map((each) => each.at) : wayRound(starts, ends, cards, nextDistance());
}

function pathThrough(points) {
  const bends = points.slice(1, -1).map((point, at) => {
    const [before, after] = [points[at], points[at + 2]].map((other) =>
      moved(point, direction(point, other), Math.min(ARROW.corner, distance(point, other) / 2)));
    return `L${before} Q${point} ${after}`;
  });
  return `M${points[0]} ${bends.join(" ")} L${points[points.length - 1]}`;
}

function arrowThrough(points) {
  const [before, end] = points.slice(-2);
  const [dx, dy] = direction(end, before);
  const base = moved(end, [dx, dy], ARROW.tip);
  const tip = `M${end} L${moved(base, [dy, -dx], 5)} L${moved(base, [-dy, dx], 5)} z`;
  return [svg("path", {class: "arrow", d: pathThrough([...points.slice(0, -1), base])}),
    svg("path", {class: "tip", d: tip})];
}

/* A link to a node that is left out trails off in dots. */
function trailingOff(card, link, layout) {
  const {at, out} = exits(card, link, layout)[0];
  return [svg("path", {class: "arrow", d: `M${moved(at, out, 6)} L${moved(at, out, 19)}`})];
}

function drawArrows(cards, layout, frame) {
  let routed = 0;
  const nextDistance = () => ARROW.distances[routed++ % ARROW.distances.length];
  return cards.flatMap((from) => from.node.links.flatMap((link) => {
    const to = cards.find((card) => card.node.id === link.to);
    if (!to && !link.beyond) {
      return [];
    }
    const touched = from.node.id === frame.node && link.field === frame.field;
    const classes = ["link", link.role, link.tag && link.role !== "aside" && "tagged",
      !to && "beyond", touched && "touched"].filter(Boolean);
    return [svg("g", {class: classes.join(" ")}, svg("title", {}, link.field),
      ...(to ? arrowThrough(route(from, to, link, layout, cards, nextDistance)) :
        trailingOff(from, link, layout)))];
  }));
}
