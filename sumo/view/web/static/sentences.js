// The tagged text, a sentence at a time, and what can be done with a whole sentence.

import { analyse, select, state } from "./analysis.js";
import { $, ask, element, fill, reporting, spanOf } from "./common.js";
import { isChosen } from "./corrections.js";
import * as retraining from "./retraining.js";

const DOUBTFUL = 0.25;
// The spans of the sentences, in the order in which they are offered. It stays as it is while the user corrects.
let ranking = [];

export function rank() {
  const doubt = ({ doubt, saved }) => (saved ? -1 : doubt);
  ranking = [...state.shown.sentences];
  if ($("order").value === "doubt") ranking.sort((one, other) => doubt(other) - doubt(one));
}

const overlaps = (one, other) => one.start < other.end && one.end > other.start;

export function show() {
  const place = (sentence) => ranking.findIndex((ranked) => overlaps(ranked, sentence));
  const ordered = state.shown.sentences.map((sentence) => [place(sentence), sentence]).sort(([a], [b]) => a - b);
  const focused = $("sentences").contains(document.activeElement) && document.activeElement.dataset.focus;
  fill($("sentences"), ordered.map(([, sentence]) => row(sentence)));
  highlight();
  if (focused) $("sentences").querySelector(`[data-focus="${focused}"]`)?.focus();
}

function row(sentence) {
  // The server has escaped the text in this markup, and parsing it runs nothing.
  const tagged = new DOMParser().parseFromString(sentence.html, "text/html").body.firstChild;
  const tokens = new Map(sentence.tokens.map((token) => [token.start, token]));
  tagged.querySelectorAll(".sumo-token, .sumo-type").forEach((node, n) => {
    const span = spanOf(node);
    const isToken = node.matches(".sumo-token");
    Object.assign(node, { role: "button", tabIndex: n ? -1 : 0 });
    node.dataset.focus = `${isToken}-${span.start}`;
    node.classList.toggle("corrected", isToken && isChosen(state.shown.marks, span));
    node.classList.toggle("doubtful", isToken && tokens.get(span.start)?.doubt > DOUBTFUL);
    node.classList.toggle("changed", isToken && state.changes.some((change) => overlaps(change, span)));
  });
  const problems = element("div", { role: "alert" });
  return element("div", { class: "sentence", "data-saved": sentence.saved },
    tagged, sentence.tokens.length > 0 && actions(sentence, problems), problems);
}

function actions(sentence, problems) {
  const { saved, doubt, tokens: [{ start }] } = sentence;
  const fields = () => ({ ...state.shown.request, at: start });
  const button = (name, text, work) =>
    element("button", { "data-focus": `${name}-${start}`, class: name, onclick: () => reporting(problems, work) }, text);
  const write = (name) => async () => {
    retraining.showGold(await ask(name, { ...fields(), revision: state.shown.revision }, true));
    await analyse();
  };
  const copy = async () => {
    const { test } = await ask("sentence", fields());
    const copied = await navigator.clipboard?.writeText(test).then(() => true, () => false);
    fill(problems, element("p", { class: "note" }, copied ? "Copied:" : "Copy this:"), element("pre", { dir: "ltr" }, test));
  };
  const canSave = state.server.gold?.analyzer === state.shown.request.analyzer;
  const standing = { same: "✓ Saved", different: "Saved with other readings" }[saved];
  return element("div", { class: "actions note" },
    element("span", { class: "standing" }, standing ?? ($("order").value === "doubt" && `Doubt ${Math.round(100 * doubt)}%`)),
    button("copy", "Copy as test", copy),
    canSave && button("save", saved === "same" ? "Unsave" : "Save", write(saved === "same" ? "unsave" : "save")));
}

export function highlight() {
  const { selected, shown } = state;
  const isEntity = shown.entities.some(({ level }) => level === selected?.level);
  const nodes = [...$("sentences").querySelectorAll("[role=button]")];
  const chosen = nodes.filter((node) => selected && overlaps(selected, spanOf(node)) && node.matches(".sumo-type") === isEntity);
  for (const node of nodes) node.ariaPressed = chosen.includes(node);
  if (chosen.length) makeStop(chosen[0]);
  if (selected?.isNew) {
    selected.isNew = false;
    chosen[0]?.scrollIntoView({ block: "center" });
  }
}

const stops = (sentence) => [...(sentence?.querySelectorAll("[role=button]") ?? [])];

// Tab stops once in each sentence, and the arrows move inside it.
function makeStop(node) {
  for (const other of stops(node.closest(".sentence"))) other.tabIndex = other === node ? 0 : -1;
}

function selection(node) {
  const word = node.closest(".sumo-word, .sumo-type");
  return word ? { ...spanOf(word), level: word.dataset.level, part: Number(word.dataset.reading) } : spanOf(node.closest(".sumo-token"));
}

$("sentences").addEventListener("click", async ({ target }) => {
  const node = target.closest("[role=button]");
  if (!node) return;
  await select(selection(target));
  node.scrollIntoView({ block: "nearest" });
});

$("sentences").addEventListener("keydown", async (event) => {
  const { target, key } = event;
  if (target.role !== "button" || event.altKey || event.ctrlKey || event.metaKey) return;
  const sentence = target.closest(".sentence");
  const nodes = stops(sentence);
  const onward = target.closest(".sumo-sentence").dir === "rtl" ? -1 : 1;
  const next = {
    ArrowRight: nodes[nodes.indexOf(target) + onward],
    ArrowLeft: nodes[nodes.indexOf(target) - onward],
    ArrowDown: stops(sentence.nextElementSibling)[0],
    ArrowUp: stops(sentence.previousElementSibling)[0],
    Home: nodes[0],
    End: nodes.at(-1),
  };
  if (Object.hasOwn(next, key)) {
    event.preventDefault();
    if (next[key]) makeStop(next[key]);
    next[key]?.focus();
  } else if (key === "Enter" || key === " ") {
    event.preventDefault();
    await select(selection(target));
    (($("token").hidden ? null : $("rivals").querySelector("[aria-pressed=true]")) ?? $("selected")).focus();
  }
});
