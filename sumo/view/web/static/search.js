// Concordances, frequency lists and z-scores.

import {
  $, ask, count, element, fill, isolated, joined, offer, onActivation, pairs, reporting, save, send, svg, task,
} from "./common.js";

const PAGE = 25;
let server = null;
let query = null;
let report = "concordance";
let offset = 0;

export function update(status) {
  if (server) return;
  server = status;
  $("no-corpus").hidden = status.corpora.length > 0;
  $("query-section").hidden = !status.corpora.length;
  offer($("corpus"), status.corpora.map(({ name }) => [name]));
  if (status.corpora.length) describeCorpus();
}

function describeCorpus() {
  const { levels, texts, words } = server.corpora.find(({ name }) => name === $("corpus").value);
  offer($("level"), [["", "automatic"], ...levels.map((name) => [name])]);
  $("corpus-size").textContent = `${count(words)} words in ${count(texts)} text${texts === 1 ? "" : "s"}`;
}

const order = () => ({ sort: $("sort").value || null, distinct: $("distinct").checked, context: Number($("context").value) });

const REPORTS = {
  async concordance() {
    const { total, lines } = await ask("search", { ...query, ...order(), offset, limit: PAGE });
    return { total, what: "matches", content: element("table", { class: "concordance" }, lines.map(row)) };
  },
  async frequencies() {
    const { total, rows } = await ask("frequencies", { ...query, list: $("list").value, offset, limit: PAGE });
    return { total, what: "entries", content: table(["Entry", "Count"], rows.map((row) => [row.key, count(row.count)])) };
  },
  async counts() {
    const { summary, rows, chart } = await ask("counts", query);
    const cells = rows.map((row) => [row.text, count(row.words), count(row.matches), row.expected.toFixed(2), row.z?.toFixed(2) ?? "–"]);
    return { summary, content: [svg(chart), table(["Text", "Words", "Matches", "Expected", "z"], cells)] };
  },
};

function table(names, rows) {
  const cell = (tag) => (text, n) => element(tag, { class: n > 0 && "figure" }, isolated(text));
  return element("table", { class: "narrow" },
    element("tr", {}, names.map(cell("th"))), rows.map((row) => element("tr", {}, row.map(cell("td")))));
}

function passage(line, wide) {
  const analysis = line.items.map(({ label, attrs }) => [element("b", {}, isolated(label)), " ", pairs(attrs)]);
  return element("div", { class: wide ? "line wide" : "line", dir: line.right_to_left ? "rtl" : "ltr" },
    element("span", {}, line.before), element("mark", {}, line.match), element("span", {}, line.after),
    wide && element("span", { class: "note", dir: "ltr" }, joined(analysis, " · ")));
}

// A click widens the context, and another narrows it again.
function row(line) {
  const asked = query;
  const cell = element("td", {}, passage(line, false));
  const toggle = () => reporting($("search-problems"), async () => {
    const wide = !cell.querySelector(".wide");
    const context = server.limits.context_characters;
    fill(cell, passage(wide ? await ask("context", { ...asked, number: line.number, context }) : line, wide));
  });
  return element("tr", { title: "Click for a wider context", ...onActivation(toggle) },
    element("td", { class: "place" }, isolated(line.text), `:${line.line}`), cell);
}

const show = task($("search-problems"), async () => {
  $("found").classList.add("stale");
  for (const button of $("reports").children) button.ariaPressed = button.dataset.report === report;
  for (const label of document.querySelectorAll("[data-for]")) label.hidden = label.dataset.for !== report;
  const { total, what, summary, content } = await REPORTS[report]();
  const last = Math.min(offset + PAGE, total);
  fill($("search-problems"));
  fill($("report"), total !== 0 && content);
  $("summary").textContent = summary ?? (total ? `${count(offset + 1)}–${count(last)} of ${count(total)} ${what}` : `No ${what}`);
  $("pager").hidden = !(total > PAGE);
  $("previous").disabled = !offset;
  $("next").disabled = last >= total;
  $("found").hidden = false;
  $("found").classList.remove("stale");
});

function showFrom(first) {
  offset = first;
  show();
}

function search() {
  if (!$("pattern").value.trim()) return;
  query = {
    corpus: $("corpus").value,
    pattern: $("pattern").value,
    level: $("level").value || null,
    match: $("match").value,
    readings: $("all-readings").checked ? "all" : "best",
    ignore_case: $("ignore-case").checked,
    ignore_marks: $("ignore-marks").checked,
  };
  showFrom(0);
}

$("corpus").addEventListener("change", describeCorpus);
$("query").addEventListener("change", ({ target }) => query && target.id !== "pattern" && search());
$("query").addEventListener("submit", (event) => {
  event.preventDefault();
  search();
});
for (const id of ["sort", "distinct", "list"]) $(id).addEventListener("change", () => showFrom(0));
$("context").addEventListener("change", show);
$("previous").addEventListener("click", () => showFrom(Math.max(0, offset - PAGE)));
$("next").addEventListener("click", () => showFrom(offset + PAGE));
for (const button of $("reports").children) {
  button.addEventListener("click", () => {
    report = button.dataset.report;
    showFrom(0);
  });
}
for (const button of $("exports").children) {
  button.addEventListener("click", () => reporting($("search-problems"), async () => {
    const options = report === "concordance" ? order() : { list: $("list").value };
    const response = await send("export", { ...query, ...options, report, format: button.dataset.format });
    save(response.headers.get("Content-Disposition").split("filename=")[1], await response.blob());
  }));
}
