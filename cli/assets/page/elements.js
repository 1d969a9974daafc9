/* Building the document. Strings only ever become text nodes or attribute values. */
/* exported data, byId, html, svg */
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
