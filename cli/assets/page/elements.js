/* Building the document. Strings only ever become text nodes or attribute values. */
/* exported data, byId, html, svg, reveal */
"use strict";

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    element.setAttribute(name, value);
  }
  element.append(...children);
  return element;
}

function html(tag, attributes, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

function svg(tag, attributes, ...children) {
  const element = document.createElementNS(byId("structure").namespaceURI, tag);
  return filled(element, attributes, children);
}

/* Scrolls a pane to a stretch of its contents, along "Left" or "Top". The result depends on nothing
 * seen before, and moves by thirds of the pane, so that it holds still for most steps. */
function reveal(pane, side, start, end, covered = 0) {
  const seen = (side === "Left" ? pane.clientWidth : pane.clientHeight) - covered;
  const centred = (Math.round(1.5 * (start + end) / seen) / 3 - 0.5) * seen;
  pane[`scroll${side}`] = Math.min(start, Math.max(end - seen, centred)) - covered;
}
