// The drawing of one sentence, or of all.

import { select, state } from "./analysis.js";
import { $, ask, element, fill, isolated, offer, reporting, save, spanOf, svg, task } from "./common.js";

const SHORT_TEXT = 40;
const RESIZING_MS = 300;
// Null until the user ticks a box: the server then folds the levels that only copy another.
let levels = null;
let drawn = null;
let timer;

export function show() {
  const { shown, selected } = state;
  const total = shown.sentences.length;
  offer($("sentence"), [...shown.sentences.map((_, n) => [n + 1, `Sentence ${n + 1} of ${total}`]), [0, "All sentences"]]);
  if (drawn?.text !== shown.request.text) {
    $("sentence").value = total > 1 && shown.sentences.flatMap(({ words }) => words).length < SHORT_TEXT ? 0 : 1;
  }
  if (drawn?.analyzer !== shown.request.analyzer || levels?.some((name) => !shown.levels.includes(name))) levels = null;
  if (selected && $("sentence").value !== "0") {
    $("sentence").value = 1 + Math.max(0, shown.sentences.findIndex(({ end }) => end > selected.start));
  }
  drawn = shown.request;
  $("uncorrected").hidden = !shown.marks.choices.length;
  draw();
}

function drawing(format) {
  const sentence = Number($("sentence").value) || null;
  const { choices, ...request } = state.shown.request;
  return ask("draw", {
    ...request,
    format,
    first: sentence,
    last: sentence,
    levels,
    readings: Number($("readings").value) || $("readings").value || null,
    removed: $("removed").checked,
    width: Math.max(300, $("graph").clientWidth || 900),
  });
}

const draw = task($("drawing-problems"), async () => {
  const { shown } = state;
  if (!shown?.sentences.length || state.part !== "graph") return;
  const sentence = Number($("sentence").value);
  $("earlier").disabled = sentence <= 1;
  $("later").disabled = sentence === shown.sentences.length;
  const answer = await drawing("svg").catch((error) => {
    fill($("graph"));
    showLevels(levels ?? []);
    throw error;
  });
  fill($("drawing-problems"));
  showLevels(levels ?? answer.levels);
  $("graph").dir = shown.right_to_left ? "rtl" : "ltr";
  fill($("graph"), svg(answer.svg));
  $("graph").firstChild.role = "group";
  for (const card of $("graph").querySelectorAll("[data-reading]")) Object.assign(card, { role: "button", tabIndex: 0 });
  highlight();
});

function showLevels(ticked) {
  const focused = $("levels").contains(document.activeElement) && document.activeElement.value;
  fill($("levels"), "Levels", state.shown.levels.map((name) =>
    element("label", {}, element("input", { type: "checkbox", value: name, checked: ticked.includes(name) }), " ", isolated(name))));
  [...$("levels").querySelectorAll("input")].find((box) => box.value === focused)?.focus();
}

const readingOf = (card) =>
  ({ ...spanOf(card), level: card.closest("[data-level]").dataset.level, reading: Number(card.dataset.reading) });

export function highlight() {
  for (const card of $("graph").querySelectorAll("[data-reading]")) {
    card.classList.toggle("chosen", Object.entries(readingOf(card)).every(([name, value]) => state.selected?.[name] === value));
  }
}

$("levels").addEventListener("change", () => {
  levels = [...$("levels").querySelectorAll(":checked")].map((box) => box.value);
  draw();
});
addEventListener("resize", () => {
  clearTimeout(timer);
  timer = setTimeout(draw, RESIZING_MS);
});
for (const id of ["sentence", "readings", "removed"]) $(id).addEventListener("change", draw);
for (const [id, step] of [["earlier", -1], ["later", 1]]) {
  $(id).addEventListener("click", () => {
    $("sentence").value = Number($("sentence").value) + step;
    draw();
  });
}
for (const name of ["click", "keydown"]) {
  $("graph").addEventListener(name, async ({ target, key }) => {
    const card = target.closest("[data-reading]");
    if (!card || (key && key !== "Enter")) return;
    await select(readingOf(card));
    if (key) $("selected").focus();
  });
}
for (const button of document.querySelectorAll("[data-drawing]")) {
  const format = button.dataset.drawing;
  button.addEventListener("click", () => reporting($("drawing-problems"), async () => {
    const data = (await drawing(format))[format];
    const content = ["png", "pdf"].includes(format) ? Uint8Array.from(atob(data), (byte) => byte.charCodeAt(0)) : data;
    save(`drawing.${format}`, new Blob([content]));
  }));
}
