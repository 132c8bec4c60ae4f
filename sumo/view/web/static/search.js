// Concordances, frequency lists, collocations, keywords and z-scores.

import * as address from "./address.js";
import {
  $, Problem, ask, count, element, fill, isolated, joined, offer, pairs, problem, reporting, save, send, several, svg, task,
} from "./common.js";

const PAGE = 25;
// The address keeps those that differ from the page's own value.
const CONTROLS = [...document.querySelectorAll(":is(#query, #report-options) :is(input, select)")];
const property = (control) => (control.type === "checkbox" ? "checked" : "value");
const USUAL = new Map(CONTROLS.map((control) => [control, control[property(control)]]));
const EXAMPLES = { written: "A word or a phrase", pattern: ".@upos=ADJ .@upos=NOUN" };
let server = null;
let corpora = [];
let query = null;
let report = "concordance";
let offset = 0;

export function update(status) {
  if (!server) {
    offer($("indexer"), status.analyzers.map(({ name }) => [name]));
    $("adding").open = !status.corpora.length;
    showCorpora(status.corpora);
  }
  server = status;
}

function showCorpora(served) {
  corpora = served;
  $("query-section").hidden = !corpora.length;
  offer($("corpus"), corpora.map(({ name }) => [name]));
  showControls();
}

const corpus = () => corpora.find(({ name }) => name === $("corpus").value);

function showControls() {
  const mode = $("mode").value;
  for (const label of document.querySelectorAll("[data-mode]")) label.hidden = label.dataset.mode !== mode;
  Object.assign($("pattern"), { placeholder: EXAMPLES[mode], dir: mode === "written" ? "auto" : "ltr", className: mode });
  if (!corpus()) return;
  const { name, levels, texts, words } = corpus();
  offer($("level"), [["", "automatic"], ...levels.map((level) => [level])]);
  offer($("reference"), corpora.filter((other) => other.name !== name).map((other) => [other.name]));
  $("corpus-size").textContent = `${several(words, "word")} in ${several(texts, "text")}`;
}

export function restore(fields) {
  showCorpora(server.corpora.length > corpora.length ? server.corpora : corpora);
  // The corpus comes before the controls whose choices depend on it.
  for (const control of new Set([$("corpus"), ...CONTROLS])) {
    const given = fields[control.id];
    control[property(control)] = given ?? USUAL.get(control);
    if (control.selectedIndex < 0) control.selectedIndex = 0;
    showControls();
  }
  report = Object.hasOwn(REPORTS, fields.report ?? "") ? fields.report : "concordance";
  $("found").hidden = true;
  if (fields.corpus && fields.corpus !== $("corpus").value) {
    fill($("upload-problems"), problem({ message: `This server has no corpus ${fields.corpus}.` }));
  } else search(Math.max(0, Number.parseInt(fields.from) || 0), false);
}

function remember(isStep) {
  const changed = CONTROLS.filter((control) => control[property(control)] !== USUAL.get(control));
  const fields = Object.fromEntries(changed.map((control) => [control.id, control[property(control)]]));
  const reference = report === "keywords" && fields.reference;
  address.write("search", { ...fields, reference, pattern: query.pattern, report: report !== "concordance" && report, from: offset }, isStep);
}

const number = (id) => Number($(id).value);
const OPTIONS = {
  concordance: () => ({ sort: $("sort").value || null, distinct: $("distinct").checked, context: number("context") }),
  frequencies: () => ({ list: $("list").value }),
  collocates: () => ({ list: $("near").value, left: number("left"), right: number("right"), score: $("score").value, min_count: number("least") }),
  keywords: () => ({ list: $("list").value, reference: $("reference").value, min_count: number("least") }),
  counts: () => ({}),
};
const page = (name) => ask(name, { ...query, ...OPTIONS[report](), offset, limit: PAGE });

async function listed(name, what, columns) {
  const answer = await page(name);
  const cells = answer.rows.map((row) => Object.keys(columns).map((key) => row[key]));
  return { ...answer, what, content: table(Object.values(columns), cells, Object.keys(columns).map((key) => SCORES.includes(key))) };
}

const SCORES = ["logdice", "ll", "mi", "t", "log_ratio"];
const REPORTS = {
  async concordance() {
    const answer = await page("search");
    return { ...answer, what: "matches", content: element("table", { class: "concordance" }, answer.lines.map(row)) };
  },
  frequencies: () => listed("frequencies", "entries", { key: "Entry", count: "Count" }),
  collocates: () => listed("collocates", "collocates",
    { key: "Collocate", near: "Near", total: "In all", logdice: "logDice", ll: "Log-likelihood", mi: "MI", t: "t" }),
  keywords() {
    if (!$("reference").value) return { summary: "Keywords compare two corpora: add a second text above." };
    return listed("keywords", "keywords", { key: "Keyword", here: "Here", reference: "Reference", ll: "Log-likelihood", log_ratio: "Log ratio" });
  },
  async counts() {
    const { summary, rows, chart } = await ask("counts", query);
    const cells = rows.map((row) => [row.text, row.words, row.matches, row.expected, row.z]);
    return { summary, content: [svg(chart), table(["Text", "Words", "Matches", "Expected", "z"], cells, [0, 0, 0, 1, 1])] };
  },
};

function table(names, rows, hasDecimals) {
  const shown = (value, n) => (typeof value !== "number" ? value ?? "–" : hasDecimals[n] ? value.toFixed(2) : count(value));
  const cell = (tag) => (value, n) => element(tag, { class: n > 0 && "figure" }, isolated(shown(value, n)));
  return element("table", { class: "narrow" },
    element("tr", {}, names.map(cell("th"))), rows.map((row) => element("tr", {}, row.map(cell("td")))));
}

function passage(line, wide) {
  const [before, lead, match, trail, after] = line.pieces;
  const analysis = line.items.map(({ label, attrs }) => [element("b", {}, isolated(label)), " ", pairs(attrs)]);
  return element("div", { class: wide ? "line wide" : "line", dir: line.right_to_left ? "rtl" : "ltr" },
    element("span", {}, before), element("b", {}, lead, element("mark", {}, match), trail), element("span", {}, after),
    wide && element("span", { class: "note", dir: "ltr" }, joined(analysis, " · ")));
}

// A click widens the context, and another narrows it again.
function row(line) {
  const asked = { ...query, number: line.number };
  const analyzer = corpus().analyzer ?? server.analyzers[0].name;
  const cell = element("td", {}, passage(line, false));
  const guarded = (work) => (event) => {
    event.stopPropagation();
    reporting($("search-problems"), work);
  };
  const toggle = guarded(async () => {
    const wide = !cell.querySelector(".wide");
    fill(cell, passage(wide ? await ask("context", { ...asked, context: server.limits.context_characters }) : line, wide));
    place.ariaExpanded = wide;
  });
  const analyse = guarded(async () => {
    const { text, start, end } = await ask("passage", asked);
    location.hash = address.link("analyse", { analyzer, text, at: `${start}-${end}`, order: "text" });
  });
  const name = line.text.split(/[\\/]/).at(-1);
  const place = element("button", { class: "place", title: `${line.text}: show a wider context`, "aria-expanded": "false" },
    isolated(name), `:${line.line}`);
  return element("tr", { onclick: toggle },
    element("td", {}, place), cell, element("td", {}, element("button", { class: "analyse", onclick: analyse }, "Analyse")));
}

const show = task($("search-problems"), async () => {
  $("found").classList.add("stale");
  for (const button of $("reports").children) button.ariaPressed = button.dataset.report === report;
  for (const node of document.querySelectorAll("[data-for]")) node.hidden = !node.dataset.for.split(" ").includes(report);
  const { total, what, summary, content, notes = [] } = await REPORTS[report]();
  const last = Math.min(offset + PAGE, total);
  fill($("search-problems"), notes.map((note) => problem({ message: `No match: ${note}` }, "warning")));
  fill($("report"), total !== 0 && content);
  $("summary").textContent = summary ?? (total ? `${count(offset + 1)}–${count(last)} of ${count(total)} ${what}` : `No ${what}`);
  $("pager").hidden = !(total > PAGE);
  $("previous").disabled = !offset;
  $("next").disabled = last >= total;
  $("found").hidden = false;
  $("found").classList.remove("stale");
});

function showFrom(first, isStep = false) {
  offset = first;
  remember(isStep);
  show();
}

function search(first = 0, isStep = true) {
  if (!$("pattern").value.trim() || !corpus()) return;
  const how = $("mode").value === "written"
    ? { fixed: true, inside: $("inside").checked }
    : { level: $("level").value || null, match: $("match").value, readings: $("all-readings").checked ? "all" : "best" };
  const folds = { ignore_case: $("ignore-case").checked, ignore_marks: $("ignore-marks").checked };
  query = { corpus: $("corpus").value, pattern: $("pattern").value, ...how, ...folds };
  showFrom(first, isStep);
}

function upload(fields) {
  return reporting($("upload-problems"), async () => {
    fill($("upload-problems"), element("p", { class: "note" }, "Analysing…"));
    const answer = await ask("upload", { analyzer: $("indexer").value, ...(await fields()) });
    fill($("upload-problems"), answer.warnings.map((message) => problem({ message }, "warning")));
    showCorpora(answer.corpora);
    $("corpus").value = answer.name;
    showControls();
    $("adding").open = false;
    $("pasted").value = "";
    $("pattern").focus();
    search();
  });
}

async function encoded(file) {
  const most = server.limits.upload_bytes;
  if (file.size > most) {
    throw new Problem({ message: `${file.name} has more than ${count(most)} bytes.`, hint: "Name it on the command line of sumo serve." });
  }
  const reader = new FileReader();
  await new Promise((resolve, reject) => Object.assign(reader, { onload: resolve, onerror: () => reject(reader.error) }).readAsDataURL(file));
  return { name: file.name, data: reader.result.split(",")[1] ?? "" };
}

$("addition").addEventListener("submit", (event) => {
  event.preventDefault();
  upload(() => ({ text: $("pasted").value }));
});
$("upload").addEventListener("change", async ({ target }) => {
  if (target.files.length) await upload(() => encoded(target.files[0]));
  target.value = "";
});
$("query").addEventListener("change", ({ target }) => {
  showControls();
  if (query && target.id !== "pattern") search();
});
$("query").addEventListener("submit", (event) => {
  event.preventDefault();
  search();
});
$("report-options").addEventListener("change", ({ target }) => showFrom(target.id === "context" ? offset : 0));
$("all-words").addEventListener("click", () => {
  [$("mode").value, $("pattern").value] = ["pattern", "."];
  showControls();
  search();
});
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
    const response = await send("export", { ...query, ...OPTIONS[report](), report, format: button.dataset.format });
    save(response.headers.get("Content-Disposition").split("filename=")[1], await response.blob());
  }));
}
