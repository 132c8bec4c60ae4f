// The words of the best path, with all their attributes.

import { select, state } from "./analysis.js";
import { $, element, fill, isolated, onActivation, pairs, spanOf, value } from "./common.js";

export function show() {
  fill($("words"), $("words").tHead, state.shown.sentences.map(({ words }) => element("tbody", {}, words.map(row))));
  highlight();
}

function row(word) {
  const { start, end, level, reading } = word;
  const { lemma, upos, ...attrs } = word.attrs;
  for (const name of state.shown.hidden) delete attrs[name];
  const others = ["kept", "removed"].filter((name) => word[name]).map((name) => `${word[name]} ${name}`);
  const open = async (event) => {
    await select({ start, end, level, part: reading });
    if (event.key) $("selected").focus();
  };
  return element("tr", { "data-start": start, "data-end": end, ...onActivation(open) },
    element("td", { class: "note" }, `${start}–${end}`),
    element("td", {}, element("b", {}, isolated(word.label))),
    element("td", {}, element("i", {}, value(lemma))),
    element("td", { class: "tag" }, value(upos)),
    element("td", { class: "note" }, pairs(attrs)),
    element("td", { class: "note" }, others.join(", ")));
}

export function highlight() {
  for (const node of $("words").querySelectorAll("[data-start]")) {
    const { start, end } = spanOf(node);
    node.classList.toggle("chosen", start < state.selected?.end && end > state.selected.start);
  }
}
