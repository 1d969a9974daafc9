/* The code around the current event. The lines of a witness keep their signs at every step. */
/* global data, byId, html, reveal */
/* exported drawSource */
"use strict";

let listedSource = null;

function listSource(source) {
  byId("source").replaceChildren(...source.lines.map((line, index) =>
    html("div", {}, html("span", {}, `${String(index + 1).padStart(4)}  `), line)));
  listedSource = source;
}

function pointAt(row, classes, sign) {
  row.className = classes;
  row.firstChild.textContent = `${row.firstChild.textContent.slice(0, -2)}${sign} `;
}

function saySourceIsMissing(at) {
  listedSource = null;
  byId("source").replaceChildren(html("p", {}, at ?
    "This file was not at hand when the page was made." : "The event names no source line."));
}

/* An invoke has no line, so it gets its thread's next one, and any other such event its last. If
 * that thread has none, as for the final contents, it gets the line of the last cause. */
function nearestWithLine({frames, place, causes}) {
  const now = frames[place];
  const around = now.ev === "invoke" ? frames.slice(place) : frames.slice(0, place + 1).reverse();
  const own = around.find((frame) => frame.at && frame.thread === now.thread);
  const cause = around.find((frame) => frame.at && causes.has(frame));
  return (now.ev === "contents" && !now.at ? cause : own) || now;
}

function drawSource(player) {
  const pane = byId("source");
  const [frame, nearest] = [player.frames[player.place], nearestWithLine(player)];
  const source = data.sources[nearest.source];
  const beside = `${frame.ev === "invoke" ? "before" : "after"} ${nearest.at}`;
  byId("source-name").textContent = frame.at || (nearest.at ? beside : "source");
  if (!source) {
    saySourceIsMissing(nearest.at);
    return;
  }
  if (source !== listedSource) {
    listSource(source);
  }
  const rowsOf = (frames) => [...frames].filter((each) => each.source === nearest.source)
    .map((each) => pane.children[each.line - 1]);
  pane.querySelectorAll("div[class]:not([class=''])").forEach((row) => pointAt(row, "", " "));
  rowsOf(player.causes.keys()).forEach((row) => pointAt(row, "cause", "●"));
  rowsOf(player.offences).forEach((row) => pointAt(row, "offending", "✗"));
  const [row] = rowsOf([nearest]);
  if (frame !== nearest) {
    pointAt(row, "current beside", "▷");
  } else if (player.offences.includes(frame)) {
    pointAt(row, "current offending", "✗");
  } else {
    pointAt(row, "current", "▶");
  }
  reveal(pane, "Top", row.offsetTop, row.offsetTop + row.offsetHeight);
}
