// The text, and its entities, graph and table.

import {
  $, ask, count, element, fill, isolated, offer, onActivation, pairs, problem, reporting, save, svg, task, value,
} from "./common.js";
import { explanation } from "./explanation.js";

const TYPING_MS = 300;
const SHORT_TEXT = 40;
const switched = new Map();
let server = null;
let seen = null;
let shown = null;
let chosen = null;
let busy = false;
let timer;
let abandon = () => {};

export function update(status) {
  const first = !server;
  server = status;
  if (first) {
    offer($("analyzer"), status.analyzers.map(({ name }) => [name]));
    const name = sessionStorage.getItem("analyzer");
    if (status.analyzers.some((analyzer) => analyzer.name === name)) $("analyzer").value = name;
    $("text").value ||= sessionStorage.getItem("text") ?? "";
    explain();
  }
  if (current() && (first || current().revision !== seen)) analyse();
  tell();
}

const current = () => server?.analyzers.find(({ name }) => name === $("analyzer").value);

function tell() {
  $("status").textContent = !busy ? "" : current().ready ? "Analysing…" : `Compiling ${current().name}…`;
}

const analyse = task($("analysis-problems"), async () => {
  if (!current()) return;
  const request = { analyzer: current().name, text: $("text").value };
  seen = current().revision;
  $("length").textContent = `${count(Array.from(request.text).length)} of ${count(server.limits.text_characters)} characters`;
  sessionStorage.setItem("analyzer", request.analyzer);
  sessionStorage.setItem("text", request.text.slice(0, 2 * server.limits.text_characters));
  $("results").classList.add("stale");
  $("explanation").classList.add("stale");
  busy = true;
  tell();
  const abandoned = new Promise((resolve) => (abandon = resolve));
  const answer = await Promise.race([ask("analyse", request), abandoned]).finally(() => {
    busy = false;
    tell();
  });
  if (!answer) return;
  const isNew = shown?.request.text !== request.text || shown.request.analyzer !== request.analyzer;
  if (isNew) chosen = null;
  shown = { request, ...answer };
  fill($("analysis-problems"), answer.warnings.map((message) => problem({ message }, "warning")));
  $("results").hidden = !answer.sentences.length;
  $("results").classList.remove("stale");
  $("explanation").classList.remove("stale");
  showExamples();
  showEntities();
  showWords();
  showControls(isNew);
  explain();
  await draw();
});

function showExamples() {
  const examples = shown.request.text ? [] : shown.examples;
  const take = (text) => {
    $("text").value = text;
    analyse();
  };
  fill($("examples"), examples.length > 0 && "From the grammar's tests:",
    examples.map((text) => element("button", { onclick: () => take(text) }, isolated(text))));
}

function showEntities() {
  const letters = Array.from(shown.request.text);
  const parts = [];
  let at = 0;
  for (const entity of shown.entities.filter(({ start, end }) => start < end)) {
    if (entity.start < at) continue;
    const { type } = entity.attrs;
    parts.push(
      letters.slice(at, entity.start).join(""),
      element("button", { "data-type": type, onclick: () => choose(entity) },
        entity.text, element("span", { class: "tag" }, value(type))));
    at = entity.end;
  }
  $("entities-section").hidden = !parts.length;
  $("entities").dir = shown.right_to_left ? "rtl" : "ltr";
  fill($("entities"), parts, letters.slice(at).join(""));
}

function showWords() {
  const row = (word, sentence) => {
    const { lemma, upos, ...attrs } = word.attrs;
    for (const name of shown.hidden) delete attrs[name];
    const others = ["kept", "removed"].filter((state) => word[state]).map((state) => `${word[state]} ${state}`);
    const data = { "data-level": word.level, "data-start": word.start, "data-end": word.end, "data-reading": word.reading };
    return element("tr", { ...data, ...onActivation(() => choose(word, sentence)) },
      element("td", { class: "note" }, `${word.start}–${word.end}`),
      element("td", {}, element("b", {}, isolated(word.label))),
      element("td", {}, element("i", {}, value(lemma))),
      element("td", { class: "tag" }, value(upos)),
      element("td", { class: "note" }, pairs(attrs)),
      element("td", { class: "note" }, others.join(", ")));
  };
  fill($("words"), $("words").tHead,
    shown.sentences.map(({ words }, n) => element("tbody", {}, words.map((word) => row(word, n + 1)))));
}

function showControls(isNew) {
  const total = shown.sentences.length;
  offer($("sentence"), [...shown.sentences.map((_, n) => [n + 1, `Sentence ${n + 1} of ${total}`]), [0, "All sentences"]]);
  if (isNew) $("sentence").value = total > 1 && shown.sentences.flatMap(({ words }) => words).length < SHORT_TEXT ? 0 : 1;
  fill($("levels"), "Levels", shown.levels.map((name, n) => {
    const box = element("input", { type: "checkbox", value: name, checked: switched.get(name) ?? (n > 0 || shown.levels.length === 1) });
    box.addEventListener("change", () => {
      switched.set(name, box.checked);
      draw();
    });
    return element("label", {}, box, " ", isolated(name));
  }));
}

function drawing(format) {
  const sentence = Number($("sentence").value) || null;
  return ask("draw", {
    ...shown.request,
    format,
    first: sentence,
    last: sentence,
    levels: [...$("levels").querySelectorAll(":checked")].map((box) => box.value),
    readings: Number($("readings").value) || $("readings").value || null,
    removed: $("removed").checked,
    width: Math.max(300, $("graph").clientWidth || 900),
  });
}

const draw = task($("drawing-problems"), async () => {
  if (!shown?.sentences.length) return;
  const sentence = Number($("sentence").value);
  $("earlier").disabled = sentence <= 1;
  $("later").disabled = sentence === shown.sentences.length;
  const answer = await drawing("svg").catch((error) => {
    fill($("graph"));
    throw error;
  });
  fill($("drawing-problems"));
  $("graph").dir = shown.right_to_left ? "rtl" : "ltr";
  fill($("graph"), svg(answer.svg));
  highlight();
});

function readingOf(node) {
  const { start, end, reading } = node.dataset;
  return { level: node.closest("[data-level]").dataset.level, start: +start, end: +end, reading: +reading };
}

function choose({ level, start, end, reading }, sentence) {
  chosen = { level, start, end, reading };
  if (sentence && !["0", String(sentence)].includes($("sentence").value)) {
    $("sentence").value = sentence;
    draw();
  }
  highlight();
  explain();
}

function highlight() {
  for (const node of $("results").querySelectorAll("[data-reading]")) {
    node.classList.toggle("chosen", JSON.stringify(readingOf(node)) === JSON.stringify(chosen));
  }
}

const explain = task($("explanation"), async () => {
  const { reading, ...span } = chosen ?? {};
  const answer = chosen && (await ask("explain", { ...shown.request, ...span }));
  fill($("explanation"), explanation(answer?.readings ?? [], reading));
  $("explanation").scrollTop = Math.max(0, ($("explanation").querySelector("[open]")?.offsetTop ?? 0) - 200);
});

const later = (action) => () => {
  clearTimeout(timer);
  timer = setTimeout(action, TYPING_MS);
};

$("text").addEventListener("input", later(analyse));
// One analyzer's long compilation must not hold up another.
$("analyzer").addEventListener("change", () => {
  abandon();
  fill($("analysis-problems"));
  analyse();
});
addEventListener("resize", later(() => (shown?.request.text === $("text").value ? draw() : analyse())));
for (const id of ["sentence", "readings", "removed"]) $(id).addEventListener("change", draw);
for (const [id, step] of [["earlier", -1], ["later", 1]]) {
  $(id).addEventListener("click", () => {
    $("sentence").value = Number($("sentence").value) + step;
    draw();
  });
}
$("graph").addEventListener("click", ({ target }) => {
  const card = target.closest("[data-reading]");
  if (card) choose(readingOf(card));
});
for (const button of document.querySelectorAll("[data-drawing]")) {
  const format = button.dataset.drawing;
  button.addEventListener("click", () =>
    reporting($("drawing-problems"), async () => save(`drawing.${format}`, new Blob([(await drawing(format))[format]]))));
}
