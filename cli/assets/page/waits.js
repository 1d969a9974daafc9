/* Who waits for whom: for a lock's holder, or for a field's last writer. */
/* global byId, html, lastOf, samePlace */
/* exported drawWaits, findWaits */
"use strict";

const SPIN_STEPS = 32;
const placeOf = (frame) => frame.text.split(" ")[1];

const changeByOther = (past, access) => lastOf(past, (frame) =>
  (frame.writes || frame.acquires) && frame.thread !== access.thread && samePlace(frame, access));

/* Of the fields that a thread keeps coming back to, the latest that another has changed. */
function spinOf(past, stuck) {
  const own = [...past.filter((frame) => frame.thread === stuck.thread), stuck]
    .slice(-SPIN_STEPS).filter((frame) => frame.field).reverse();
  const tried = own.filter((frame) => frame === stuck || (!frame.writes && frame.ev !== "unlock" &&
    own.some((other) => other !== frame && other.at === frame.at && samePlace(other, frame))));
  const changeOf = (access) => changeByOther(past, access);
  const access = tried.find(changeOf) || tried[0];
  if (!access) {
    return null;
  }
  const other = changeOf(access) && changeOf(access).thread;
  const words = `keeps trying ${placeOf(access)}, ${other ? "last " : ""}changed by`;
  return {thread: stuck.thread, other, node: access.node, words, verb: "retries"};
}

/* A `wait` names no thread, so the field that was read just before it has to tell. */
function pauseOf(past, thread) {
  const access = lastOf(past, (frame) => frame.thread === thread && frame.field);
  const change = access && changeByOther(past, access);
  const words = change && `waits at ${placeOf(access)}, last changed by`;
  return change ? [{thread, other: change.thread, node: access.node, words, verb: "waits"}] : [];
}

function findWaits(run, now) {
  if (!now.pending && now.ev !== "wait") {
    return [];
  }
  const past = run.frames.filter((frame) => frame.index < now.index);
  if (!now.pending) {
    return pauseOf(past, now.thread);
  }
  return run.frames.filter((frame) => frame.pending).map((frame) => {
    if (frame.holder) {
      const words = `waits for ${placeOf(frame)}, held by`;
      return {thread: frame.thread, other: frame.holder, node: frame.node, words, verb: "waits"};
    }
    return frame.text.endsWith("for ever)") ? spinOf(past, frame) : null;
  }).filter(Boolean);
}

/* Each thread waits for one other, so the waits form chains, which may end in a cycle. */
function drawWaits(waits) {
  const awaited = (wait) => waits.some((each) => each.other === wait.thread);
  const left = new Set([...waits.filter((wait) => !awaited(wait)), ...waits]);
  const rows = [];
  for (const first of left) {
    const chain = [];
    for (let wait = first; left.delete(wait); wait = waits.find((w) => w.thread === wait.other)) {
      chain.push(wait);
    }
    rows.push(html("div", {}, ...chain.map((wait) => html("span", {class: "wait"},
      html("b", {}, wait.thread), html("span", {class: "edge"}, ` ${wait.words} `),
      html("b", {}, wait.other || "no other thread")))));
    const last = chain[chain.length - 1];
    if (chain.slice(0, -1).some((wait) => wait.thread === last.other) &&
        chain.every((wait) => wait.verb === "waits")) {
      rows.push(html("p", {}, "A cycle: none of them can go on."));
    }
  }
  byId("waits").replaceChildren(...rows);
  byId("waits").hidden = !rows.length;
}
