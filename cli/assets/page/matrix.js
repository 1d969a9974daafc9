/* The verdicts: a list for one algorithm, a matrix for several. Each ✗ links to its witness. */
/* global data, byId, html */
/* exported addressOf, drawMatrix */
"use strict";

const VERDICT_SIGNS = {held: "✓", violated: "✗", untested: "–", unknown: "?"};

/* "#lazy/SP6". Of two rows with one name, the second goes by its number. */
function addressOf({row, property}) {
  const names = data.report.algorithms.map((each) => each.name);
  const name = names.indexOf(names[row]) === row ? encodeURIComponent(names[row]) : row;
  return `#${name}/${property || "run"}`;
}

function detailOf(finding) {
  if (finding.witness) {
    return [finding.witness.text, finding.note].filter(Boolean).join("; ");
  }
  const cases = `${finding.cases.toLocaleString("en")} case${finding.cases === 1 ? "" : "s"}`;
  return finding.note || (finding.needs ? `needs ${finding.needs}` : cases);
}

function verdictCell(algorithm, row, property) {
  const finding = algorithm.properties[property.name];
  if (!finding) {
    return html("td", {});
  }
  const sign = VERDICT_SIGNS[finding.verdict];
  const title = `${algorithm.name}, ${property.name} ${finding.verdict}: ${detailOf(finding)}`;
  const href = addressOf({row, property: property.name});
  return html("td", {class: `verdict ${finding.verdict}`, title},
    finding.witness ? html("a", {href, "aria-label": title}, sign) : sign);
}

function nameOf(algorithm, row) {
  const playable = data.showings.some((each) => each.row === row && !each.property);
  return playable ? html("a", {href: addressOf({row})}, algorithm.name) : algorithm.name;
}

const spelledOut = (property) => [property.name, " ", html("small", {}, property.title)];

/* What fails the run comes first. */
function listOfOne(algorithm) {
  const fails = (property) =>
    data.showings.some((each) => each.fails && each.property === property.name);
  const ordered = [...data.properties.filter(fails), ...data.properties.filter((p) => !fails(p))];
  return [
    html("thead", {}, html("tr", {}, html("th", {colspan: 3}, nameOf(algorithm, 0)))),
    html("tbody", {}, ...ordered.map((property) => html("tr", {},
      verdictCell(algorithm, 0, property), html("th", {scope: "row"}, ...spelledOut(property)),
      html("td", {class: "detail"}, detailOf(algorithm.properties[property.name])))))];
}

function differences(algorithm) {
  return (algorithm.table4 ? algorithm.table4.differs : []).map((name) =>
    (algorithm.properties[name].witness ? "+" : "-") + name.replace("SP", "")).join(" ");
}

const FURTHER_COLUMNS = [
  {heading: "the report says", kind: "claim", has: "report_says", of: (each) => each.report_says},
  {heading: "differs", kind: "differs", has: "table4", of: differences},
];

function matrixOfMany(algorithms) {
  const further = FURTHER_COLUMNS.filter((column) => algorithms.some((each) => each[column.has]));
  const headings = [
    ...data.properties.map((each) => html("span", {class: "upright"}, ...spelledOut(each))),
    ...further.map((column) => column.heading)];
  const rows = algorithms.map((each, row) => html("tr", {},
    html("th", {scope: "row"}, nameOf(each, row)),
    ...data.properties.map((property) => verdictCell(each, row, property)),
    ...further.map(({kind, of}) => html("td", {class: of(each) ? kind : ""}, of(each) || ""))));
  return [
    html("thead", {}, html("tr", {}, html("td", {}),
      ...headings.map((each) => html("th", {scope: "col"}, each)))),
    html("tbody", {}, ...rows)];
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
  if (algorithms.some((each) => each.table4)) {
    lines.push("Under “differs”, +8 is a violation of SP8 that only we find, and -8 one that " +
      "only the report has. `cset explain table4` has the reasons.");
  }
  for (const each of algorithms) {
    const model = each.memory_model && `the memory model is ${each.memory_model}`;
    for (const caveat of [model, each.under_sc, each.sampled, each.assumptions].filter(Boolean)) {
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
  const alone = algorithms.length === 1 && !algorithms[0].report_says;
  byId("matrix").className = alone ? "of-one" : "of-many";
  byId("matrix").append(...(alone ? listOfOne(algorithms[0]) : matrixOfMany(algorithms)));
  byId("remarks").append(...remarks(algorithms).map((line) => html("li", {}, line)));
  const subject = algorithms.length === 1 ? algorithms[0].name : `${algorithms.length} algorithms`;
  document.title = byId("title").textContent = `cset: ${subject}`;
}
