// The text, the corrections to it, and its analysis. Other modules show the parts.

import * as address from "./address.js";
import { $, ask, count, element, fill, isolated, offer, problem, reporting, save, task } from "./common.js";
import * as corrections from "./corrections.js";
import * as graph from "./graph.js";
import * as panel from "./panel.js";
import * as sentences from "./sentences.js";
import * as table from "./table.js";

const TYPING_MS = 300;
const PARTS = { text: sentences, graph, table };

// `shown` is the last answer with its request. `selected` is a span, perhaps with a level and a reading's number.
// `changes` are the spans that the last retraining changed.
export const state = { server: null, shown: null, selected: null, part: "text", changes: [] };
let marks = corrections.NONE;
let markedText = "";
let earlierMarks = [];
let seen = null;
let busy = false;
let timer;
let abandon = () => {};

export function update(status) {
  if (!state.server) {
    offer($("analyzer"), status.analyzers.map(({ name }) => [name]));
    $("order").value = usualOrder(status);
  }
  state.server = status;
  if (seen !== null && current().revision > seen) analyse();
  tell();
}

const current = () => state.server.analyzers.find(({ name }) => name === $("analyzer").value);
const usualOrder = ({ gold }) => (gold ? "doubt" : "text");

export function restore(fields) {
  if (state.server.analyzers.some(({ name }) => name === fields.analyzer)) $("analyzer").value = fields.analyzer;
  // What was typed before the server first answered is kept.
  if (fields.text || seen !== null) $("text").value = fields.text ?? "";
  // The field turns every line end into one character, which a link's positions do not expect.
  const moved = (at) => at - (Array.from(fields.text ?? "").slice(0, at).join("").match(/\r\n/g)?.length ?? 0);
  const [start, end] = (fields.at ?? "").split("-").map(Number).map(moved);
  if (markedText !== $("text").value) earlierMarks = [];
  marks = corrections.parsed(fields.marks);
  markedText = $("text").value;
  state.selected = end > start ? { start, end, isNew: true } : null;
  state.part = Object.hasOwn(PARTS, fields.show ?? "") ? fields.show : "text";
  $("order").value = ["text", "doubt"].includes(fields.order) ? fields.order : usualOrder(state.server);
  analyse();
}

function remember() {
  const { selected, part, server } = state;
  address.write("analyse", {
    analyzer: $("analyzer").value,
    text: markedText.slice(0, 2 * server.limits.text_characters).toWellFormed(),
    marks: corrections.written(marks),
    at: selected && `${selected.start}-${selected.end}`,
    show: part !== "text" && part,
    order: $("order").value !== usualOrder(server) && $("order").value,
  });
}

function tell() {
  $("status").textContent = !busy ? "" : current().ready ? "Analysing…" : `Compiling ${current().name}…`;
}

export const analyse = task($("analysis-problems"), async () => {
  const text = $("text").value;
  if (text !== markedText) {
    marks = corrections.following(marks, markedText, text);
    [markedText, earlierMarks, state.selected, state.changes] = [text, [], null, []];
  }
  const request = { analyzer: current().name, text, ...marks };
  const asked = marks;
  seen = current().revision;
  $("length").textContent = `${count(Array.from(text).length)} of ${count(state.server.limits.text_characters)} characters`;
  remember();
  const abandoned = new Promise((resolve) => (abandon = resolve));
  const answer = await waiting(Promise.race([ask("analyse", request), abandoned])).catch((error) => {
    if (corrections.isEmpty(asked)) throw error;
    const clear = element("button", { onclick: () => correct(corrections.NONE) }, "Clear corrections");
    fill($("analysis-problems"), problem(error.details ?? error), clear);
  });
  if (!answer || text !== markedText) return;
  seen = answer.revision;
  show(request, asked, answer);
});

async function waiting(promise) {
  busy = $("analyse-view").ariaBusy = true;
  $("analyse-view").classList.add("stale");
  tell();
  try {
    return await promise;
  } finally {
    busy = $("analyse-view").ariaBusy = false;
    tell();
  }
}

function show(request, asked, answer) {
  const before = state.shown;
  const isNew = before?.request.text !== request.text || before.request.analyzer !== request.analyzer;
  state.shown = { request, marks: asked, letters: Array.from(request.text), isNew, ...answer };
  $("analyse-view").classList.remove("stale");
  fill($("analysis-problems"), answer.warnings.map((message) => problem({ message }, "warning")));
  $("results").hidden = !answer.sentences.length;
  $("history").hidden = corrections.isEmpty(asked) && !earlierMarks.length;
  $("undo").disabled = !earlierMarks.length;
  if (isNew || before.revision !== answer.revision) sentences.rank();
  showExamples();
  showPart();
  panel.show();
}

function showExamples() {
  const examples = state.shown.request.text ? [] : state.shown.examples;
  const take = (text) => {
    $("text").value = text;
    analyse();
  };
  fill($("examples"), examples.length > 0 && "From the grammar's tests:",
    examples.map((text) => element("button", { onclick: () => take(text) }, isolated(text))));
}

function showPart() {
  for (const button of $("shows").children) button.ariaPressed = button.dataset.show === state.part;
  for (const node of document.querySelectorAll("[data-shown]")) node.hidden = node.dataset.shown !== state.part;
  if (state.shown?.sentences.length) PARTS[state.part].show();
}

export function select(selection) {
  state.selected = selection;
  PARTS[state.part].highlight();
  remember();
  return panel.show();
}

// A correction that the server refuses is not made, and its error is thrown.
export async function correct(next, isUndo = false) {
  const request = { analyzer: current().name, text: markedText, ...next };
  const answer = await waiting(ask("analyse", request)).finally(() => $("analyse-view").classList.remove("stale"));
  if (request.text !== markedText) return;
  if (isUndo) earlierMarks.pop();
  else earlierMarks.push(marks);
  marks = next;
  show(request, next, answer);
  remember();
}

const later = (action) => () => {
  clearTimeout(timer);
  timer = setTimeout(() => state.server && action(), TYPING_MS);
};
const onClick = (id, work) => $(id).addEventListener("click", () => reporting($("analysis-problems"), work));

$("text").addEventListener("input", later(analyse));
// One analyzer's long compilation must not hold up another.
$("analyzer").addEventListener("change", () => {
  abandon();
  fill($("analysis-problems"));
  [marks, earlierMarks, state.selected] = [corrections.NONE, [], null];
  analyse();
});
$("order").addEventListener("change", () => {
  sentences.rank();
  showPart();
  remember();
});
for (const button of $("shows").children) {
  button.addEventListener("click", () => {
    state.part = button.dataset.show;
    showPart();
    remember();
  });
}
onClick("undo", () => correct(earlierMarks.at(-1), true));
onClick("clear", () => correct(corrections.NONE));
onClick("export-conllu", async () => save("analysis.conllu", new Blob([(await ask("conllu", state.shown.request)).conllu])));
