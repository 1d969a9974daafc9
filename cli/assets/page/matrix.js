/* Algorithms against properties. Each violated cell is a link to its witness. */
/* global data, byId, html */
/* exported drawMatrix */
"use strict";

const VERDICT_SIGNS = {held: "✓", violated: "✗", untested: "–", unknown: "?"};

function verdictInWords(finding) {
  if (finding.witness) {
    return `violated: ${finding.witness.text}`;
  }
  const detail = finding.needs ? `needs ${finding.needs}` : `${finding.cases} cases`;
  return `${finding.verdict}: ${finding.note || detail}`;
}

function verdictCell(algorithm, row, property) {
  const finding = algorithm.properties[property.name];
  if (!finding) {
    return html("td", {});
  }
  const sign = VERDICT_SIGNS[finding.verdict];
  const title = `${property.name} ${verdictInWords(finding)}`;
  const link = html("a", {href: `#${row}/${property.name}`, "aria-label": title}, sign);
  return html("td", {class: `verdict ${finding.verdict}`, title}, finding.witness ? link : sign);
}

function matrixRow(algorithm, row, claims) {
  const playable = data.showings.some((each) => each.row === row && !each.property);
  const name = playable ? html("a", {href: `#${row}/run`}, algorithm.name) : algorithm.name;
  return html("tr", {}, html("th", {scope: "row"}, name),
    ...data.properties.map((property) => verdictCell(algorithm, row, property)),
    ...(claims ? [html("td", {}, algorithm.report_says || "")] : []));
}

/* What the verdicts cover, said once for all that share it. */
function coverageLines(algorithms) {
  const all = new Set(algorithms.map((each) => each.coverage));
  return [...all].filter(Boolean).map((coverage) => {
    const names = algorithms.filter((each) => each.coverage === coverage).map((each) => each.name);
    return `The verdicts${all.size > 1 ? ` for ${names.join(", ")}` : ""} cover ${coverage}.`;
  });
}

function remarks(algorithms) {
  const lines = coverageLines(algorithms);
  if (algorithms.some((each) => (each.report_says || "").includes("*"))) {
    lines.push("* inferred: the report's prose does not name it, but its total calls for it.");
  }
  for (const each of algorithms) {
    for (const caveat of [each.sampled, each.assumptions].filter(Boolean)) {
      lines.push(`For ${each.name}, ${caveat}.`);
    }
    if (each.exploration && !each.exploration.complete) {
      lines.push(`${each.name}: the search is not complete, so it proves nothing.`);
    }
    lines.push(...(each.warnings || []).map((warning) => `Warning: ${warning}`));
  }
  return lines;
}

function drawMatrix() {
  const algorithms = data.report.algorithms;
  const claims = algorithms.some((each) => each.report_says);
  const headings = data.properties.map((each) =>
    html("th", {scope: "col", title: `${each.name}: ${each.title}`}, each.heading));
  byId("matrix").append(
    html("thead", {}, html("tr", {}, html("td", {}), ...headings,
      ...(claims ? [html("th", {scope: "col"}, "the report says")] : []))),
    html("tbody", {}, ...algorithms.map((each, row) => matrixRow(each, row, claims))));
  byId("remarks").append(...remarks(algorithms).map((line) => html("li", {}, line)));
  const subject = algorithms.length === 1 ? algorithms[0].name : `${algorithms.length} algorithms`;
  document.title = byId("title").textContent = `cset: ${subject}`;
}
