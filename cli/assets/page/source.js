/* The code around the current event. */
/* global data, byId, html */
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

/* An event with no position of its own, such as a return, points beside its `nearest`. */
function drawSource(frame, nearest, offending) {
  const pane = byId("source");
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
  pane.querySelectorAll(".current").forEach((row) => pointAt(row, "", " "));
  const row = pane.children[nearest.line - 1];
  if (frame === nearest) {
    pointAt(row, offending ? "current offending" : "current", offending ? "✗" : "▶");
  } else {
    pointAt(row, "current beside", "▷");
  }
  const fromTop = row.offsetTop - pane.scrollTop;
  if (fromTop < 2 * row.offsetHeight || fromTop > pane.clientHeight - 3 * row.offsetHeight) {
    pane.scrollTop = row.offsetTop - pane.clientHeight / 2;
  }
}
