// The table, the view of one point, and drawing. Users' text only ever becomes a text node.
"use strict";
const $ = (selector, root = document) => root.querySelector(selector);
const $$ = (selector, root = document) => [...root.querySelectorAll(selector)];
function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

// The columns, as table.py packs them. The first two are the id and the status.
const columns = JSON.parse($("#columns").textContent);
for (const column of columns) {
  const text = atob(column.cells), bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  column.cells = new Float64Array(bytes.buffer);
}
const [ids, statuses] = columns;
const objectives = columns.filter((column) => column.role === "objective");
const has = (column, row) => !Number.isNaN(column.cells[row]);

function shown(column, row, digits = 5) {
  const cell = column.cells[row];
  if (!has(column, row)) return "";
  if (column.labels) return column.labels[cell];
  if (column.kind === "time") return new Date(cell * 1000).toISOString().slice(0, 19).replace("T", " ") + " UTC";
  if (column.kind === "int" || Number.isSafeInteger(cell)) return String(cell);
  const rounded = Number(cell.toPrecision(digits));
  return Math.abs(rounded) < 1e-4 ? rounded.toExponential() : String(rounded);
}

// One point.

function source(row, language) {
  const pairs = columns.filter((c) => c.role === "parameter" && has(c, row)).map((column) => {
    const cell = column.cells[row];
    const point = column.kind === "float" && /^-?\d+$/.test(cell) ? ".0" : "";
    return `${JSON.stringify(column.name)}: ${column.labels ? column[language][cell] : cell + point}`;
  });
  return `{${pairs.join(", ")}}`;
}

function fill(panel, row) {
  const entries = (wanted) => columns.filter((c) => wanted(c) && has(c, row))
    .map((c) => make("div", {}, make("dt", {}, c.name), make("dd", {}, shown(c, row, 6))));
  const brief = (c) => c.role === "metric" || (c.role === "objective" && objectives.length > 1);
  const whole = (c) => c.role !== "parameter" && c !== ids;
  panel.dataset.shows = row;
  $(".parameters", panel).replaceChildren(...entries((c) => c.role === "parameter"));
  $(".record", panel).replaceChildren(...entries(panel.matches("dialog") ? whole : brief));
  $(".code", panel).hidden = true;
  $("[role=status]", panel).textContent = "";
}

function openTrial(row) {
  fill($("dialog"), row);
  $("#shown").textContent = `Trial ${shown(ids, row)}`;
  $("dialog").showModal();
}

function chooseOnFront(row) {
  $("#front").value = row;
  fill($("#best .panel"), row);
  $("#best .note").textContent = $("#front").selectedOptions[0].dataset.note;
  $$(".front.js-plotly-plot").forEach(ring);
}

function ring(chart) {
  const [x, y] = chart.layout.meta.map((i) => [[objectives[i].cells[$("#front").value]]]);
  return Plotly.restyle(chart, { x, y }, chart.data.length - 1);
}

async function copy(button) {
  const panel = button.closest(".panel"), code = $(".code", panel);
  code.textContent = source(+panel.dataset.shows, button.dataset.copy);
  code.hidden = false;
  getSelection().selectAllChildren(code);
  // A notebook's frame, or a page without https, may have no clipboard.
  const done = await navigator.clipboard?.writeText(code.textContent).then(() => true, () => false);
  const copied = done || document.execCommand("copy");
  $("[role=status]", panel).textContent = copied ? "Copied" : "Selected: copy it now";
}

// The table.

const PAGE = 20, MAX_COLUMNS = 200, tabled = columns.slice(0, MAX_COLUMNS);
const collate = new Intl.Collator("en", { numeric: true }).compare;
const COMPARE = {
  "<": (a, b) => a < b, "<=": (a, b) => a <= b, ">": (a, b) => a > b, ">=": (a, b) => a >= b,
  "=": (a, b) => a === b, "==": (a, b) => a === b, "!=": (a, b) => a !== b,
};
let rows = [], page = 0, sorted = ids, direction = 1, brushes = [];

function condition(term) {
  const [, name, sign, wanted] = term.match(/^(.+?)\s*([<>=!]=|[<>=])\s*(.+)$/) ?? [];
  const column = columns.find((c) => c.name === name);
  if (!column) {
    const found = (text) => text.toLowerCase().includes(term.toLowerCase());
    const texts = columns.filter((c) => c.labels).map((c) => [c.cells, c.labels.map(found)]);
    return (row) => shown(ids, row) === term || texts.some(([cells, hits]) => hits[cells[row]]);
  }
  const numeric = !Number.isNaN(+wanted), plain = !column.labels && column.kind !== "time";
  const cell = (row) => (plain ? column.cells[row] : shown(column, row));
  return (row) => has(column, row) && COMPARE[sign](numeric ? +cell(row) : cell(row), numeric ? +wanted : wanted);
}

function select() {
  const tests = $("#filter").value.split(",").map((term) => term.trim()).filter(Boolean).map(condition);
  const status = $("#status").value, { cells, labels } = sorted;
  if (status) tests.push((row) => shown(statuses, row) === status);
  const byLabel = (a, b) => labels[a] - labels[b] || collate(labels[a], labels[b]);
  const compare = labels ? byLabel : (a, b) => a - b;
  rows = [...cells.keys()].filter((row) => [...tests, ...brushes].every((test) => test(row)));
  rows.sort((a, b) => has(sorted, b) - has(sorted, a) || direction * compare(cells[a], cells[b]));
  $$("th").forEach((th, i) => (th.ariaSort = tabled[i] !== sorted ? null : direction > 0 ? "ascending" : "descending"));
  turnTo(0);
}

function turnTo(wanted) {
  page = wanted;
  const visible = rows.slice(page * PAGE, (page + 1) * PAGE), end = page * PAGE + visible.length;
  $("tbody").replaceChildren(...visible.map((row) => {
    const link = make("button", { className: "link", ariaLabel: `Show trial ${shown(ids, row)}`, onclick: () => openTrial(row) }, shown(ids, row));
    const cells = tabled.map((c) => make("td", { className: c.labels ? "text" : "" }, c === ids ? link : shown(c, row)));
    const line = make("tr", {}, ...cells);
    line.dataset.status = shown(statuses, row);
    return line;
  }));
  $("#count").textContent = [
    rows.length ? `${page * PAGE + 1} to ${end} of ${rows.length}` : "No trial matches",
    rows.length < ids.cells.length && `${ids.cells.length} in all`,
    brushes.length && "picked in the chart above",
    tabled.length < columns.length && "click an id for the other columns",
  ].filter(Boolean).join(" · ");
  $("#previous").disabled = !page;
  $("#next").disabled = end === rows.length;
}

function sortBy(column) {
  direction = column === sorted ? -direction : 1;
  sorted = column;
  select();
}

// The charts. Each is followed by its figure.

function brush(chart, places) {
  brushes = chart.data[0].dimensions.flatMap(({ constraintrange: ranges, values }) => {
    if (!ranges?.length) return [];
    const all = places.get(values), spans = Array.isArray(ranges[0]) ? ranges : [ranges];
    return (row) => spans.some(([low, high]) => low <= all[row] && all[row] <= high);
  });
  select();
}

async function draw(chart) {
  const { data, layout, places } = JSON.parse(chart.nextElementSibling.textContent);
  if (places && !document.createElement("canvas").getContext("webgl")) {
    chart.classList.add("missing");
    chart.role = null;
    return chart.append("This chart needs WebGL, which this browser has switched off.");
  }
  await Plotly.newPlot(chart, data, layout, { displayModeBar: false, responsive: true, typesetMath: false, plotGlPixelRatio: 1 });
  chart.on("plotly_click", ({ points: [{ customdata: row }] }) => {
    if (row === undefined) return;
    const onFront = chart.matches(".front") && $(`#front [value="${row}"]`);
    onFront ? chooseOnFront(row) : openTrial(row);
  });
  if (chart.matches(".front")) await ring(chart);
  if (places) {
    const byAxis = new Map(data[0].dimensions.map(({ values }, i) => [values, places[i]])); // axes can be moved
    chart.on("plotly_restyle", () => brush(chart, byAxis));
  }
}

function clear() {
  $("#filter").value = $("#status").value = "";
  const chart = $(".parallel.js-plotly-plot");
  if (!brushes.length) return select();
  const axes = chart.data[0].dimensions.map((_, i) => [`dimensions[${i}].constraintrange`, null]);
  Plotly.restyle(chart, Object.fromEntries(axes));
}

$("thead").append(make("tr", {}, ...tabled.map((column) => make("th",
  { scope: "col", className: column.labels ? "text" : "" },
  make("button", { onclick: () => sortBy(column) }, column.name)))));
$("#filter").oninput = $("#status").onchange = select;
$("#clear").onclick = clear;
$("#previous").onclick = () => turnTo(page - 1);
$("#next").onclick = () => turnTo(page + 1);
$("#close").onclick = () => $("dialog").close();
for (const button of $$("[data-row]")) button.onclick = () => openTrial(+button.dataset.row);
for (const button of $$("[data-copy]")) button.onclick = () => copy(button);
for (const link of $$("nav a")) link.onclick = (event) => { // in a notebook, a link would leave the frame
  event.preventDefault();
  $(link.getAttribute("href")).focus();
  $(link.getAttribute("href")).scrollIntoView();
};
if ($("#front")) {
  $("#front").onchange = () => chooseOnFront(+$("#front").value);
  chooseOnFront(+$("#best .panel").dataset.shows);
} else if ($("#best .panel")) fill($("#best .panel"), +$("#best .panel").dataset.shows);
select();

(async () => {
  for (const chart of $$(".chart")) {
    await new Promise((resume) => setTimeout(resume)); // the page answers between two charts
    await draw(chart);
  }
  document.body.dataset.drawn = "all";
})();
