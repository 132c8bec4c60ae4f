// The selected token: its rival readings, the ways to correct it, and why its reading won.

import { correct, select, state } from "./analysis.js";
import { $, ask, element, fill, isolated, offer, reporting, signed } from "./common.js";
import * as corrections from "./corrections.js";
import { explanation, heading } from "./explanation.js";

const MOST_RIVALS = 6;
const LONGEST_TITLE = 60;
const UNIVERSAL_TAGS = "ADJ ADP ADV AUX CCONJ DET INTJ NOUN NUM PART PRON PROPN PUNCT SCONJ SYM VERB X".split(" ");
const FIELDS = ["Form", "Lemma", "Tag", "Features"];
let token = null;
let rivals = [];
let turn = 0;

const textOf = ({ start, end }) => state.shown.letters.slice(start, end).join("");
const tokens = () => state.shown.sentences.flatMap((sentence) => sentence.tokens);
const change = (next) => reporting($("token-problems"), () => correct(next));

export function show() {
  return reporting($("token-problems"), async () => {
    const { selected, shown } = state;
    const mine = ++turn;
    if (!selected || !shown?.sentences.length) return $("panel").classList.add("empty");
    const words = shown.sentences.flatMap((sentence) => sentence.words);
    const isWord = (selected.level ?? words[0]?.level) === words[0]?.level;
    const found = isWord && tokens().find(({ start, end }) => start < selected.end && end > selected.start);
    // Of the words of a token, the longest is the one to explain.
    const own = words.filter(({ start, end }) => start < selected.end && end > selected.start);
    const word = !selected.level && own.sort((one, other) => other.label.length - one.label.length)[0];
    const { start, end, level } = word || selected;
    const { choices, ...uncorrected } = shown.request;
    const [offered, explained] = await Promise.all([
      found && ask("rivals", { ...shown.request, start: found.start, end: found.end }),
      ask("explain", { ...uncorrected, level, start, end }),
    ]).finally(() => mine === turn && $("panel").classList.remove("empty"));
    if (mine !== turn) return;
    const isSame = found && found.start === token?.start;
    [token, rivals] = [found, offered?.rivals ?? []];
    const title = textOf(token || selected);
    fill($("selected"), isolated(title.length > LONGEST_TITLE ? `${title.slice(0, LONGEST_TITLE)}…` : title));
    fill($("token-problems"));
    $("token").hidden = !token;
    if (token) showToken(isSame);
    fill($("explanation"), explanation(explained.readings, selected.reading ?? selected.part ?? word?.reading ?? 0, chooser, "reading" in selected));
    if (!isSame) $("panel").scrollTop = 0;
  });
}

// A word of the graph is chosen by choosing the cheapest reading of its token that holds it.
function chooser({ label, attrs }) {
  const isIt = (word) => word.label === label && Object.entries(word.attrs).every(([name, values]) => `${attrs[name]}` === `${values}`);
  const rival = rivals.find(({ words }) => words.some(isIt));
  return rival && rival.state !== "best" && (() => change(corrections.choosing(state.shown.marks, rival)));
}

function showToken(isSame) {
  const hadFocus = $("token").contains(document.activeElement) && !$("token-actions").contains(document.activeElement);
  const isUnfolded = isSame && !$("rivals").querySelector("[hidden]");
  const buttons = rivals.map((rival, n) => rivalButton(rival, !isUnfolded && n >= MOST_RIVALS && rival.state !== "best"));
  const folded = buttons.filter((button) => button.hidden);
  const unfold = ({ target }) => {
    for (const button of folded) button.hidden = false;
    folded[0].focus();
    target.remove();
  };
  fill($("rivals"), buttons, folded.length > 0 && element("button", { class: "more", onclick: unfold }, `${folded.length} more`));
  const sentence = state.shown.sentences.find(({ tokens }) => tokens.includes(token));
  const next = following();
  $("end").textContent = sentence.tokens.at(-1) === token ? "Join with the next sentence" : "End the sentence here";
  $("end").disabled = $("join").disabled = !next;
  const letters = state.shown.letters.slice(token.start, token.end);
  const cuts = letters.map((letter, n) => [n, `${letters.slice(0, n).join("")} | ${letters.slice(n).join("")}`])
    .filter(([n]) => n && n < LONGEST_TITLE && !/\p{M}/u.test(letters[n]));
  offer($("cut"), [["", "Cut…"], ...cuts]);
  $("cut").value = "";
  $("cut").hidden = !cuts.length;
  showForm(false);
  if (hadFocus) $("rivals").querySelector("[aria-pressed=true]")?.focus();
}

// The token after this one, unless its chunk ends here.
const following = () => !token.last && tokens()[tokens().indexOf(token) + 1];

function rivalButton(rival, hidden) {
  const { words, state: standing, margin, offered } = rival;
  const isChosen = standing === "best" && corrections.isChosen(state.shown.marks, rival);
  const verdict = !offered ? "typed" : margin === null ? "removed" : margin || standing !== "best" ? signed(margin) : "best";
  const choose = () => change(corrections.choosing(state.shown.marks, rival));
  return element("button", { class: `rival ${standing}`, "aria-pressed": String(standing === "best"), hidden, onclick: choose },
    element("span", {}, words.map((word, n) => element("div", {}, n > 0 && "+ ", heading(word)))),
    element("span", { class: "verdict" }, isChosen && "✓ ", verdict));
}

function showForm(isOpen) {
  $("typed").hidden = !isOpen;
  $("type").ariaExpanded = isOpen;
  if (!isOpen) return;
  const own = rivals.find(({ state, start }) => state === "best" && start === token.start)?.words ?? [];
  fill($("typed-words"), own.map(wordFields));
  const tags = rivals.flatMap(({ words }) => words.flatMap(({ attrs }) => attrs.upos ?? []));
  fill($("tags"), [...new Set([...tags, ...UNIVERSAL_TAGS])].map((tag) => element("option", { value: tag })));
  const tag = $("typed-words").querySelector("[list]");
  tag?.focus();
  tag?.select();
}

const quoted = (text) => `"${text.replace(/["\\]/g, "\\$&")}"`;

function wordFields({ label, attrs: { lemma, upos, ...features } }) {
  const plain = (text) => (/[\s",=|]/.test(text) ? quoted(text) : text);
  const written = Object.entries(features).map(([name, values]) => `${name}=${[values].flat().map(plain).join(",")}`);
  const values = [label, [lemma].flat()[0], [upos].flat()[0], written.join(" ")];
  return element("div", { class: "word-fields" }, FIELDS.map((name, n) =>
    element("label", {}, name, element("input", {
      value: values[n] ?? "", list: name === "Tag" && "tags", required: !n, dir: n < 2 ? "auto" : "ltr",
      spellcheck: "false", autocapitalize: "off", autocomplete: "off",
    }))));
}

function typedReading() {
  return [...$("typed-words").children].map((row) => {
    const values = [...row.querySelectorAll("input")].map((input) => input.value.trim());
    return [...values.slice(0, 3).map((text) => (text && text !== "_" ? quoted(text) : "_")), values[3]].join(" ").trim();
  }).join(" + ");
}

// The focus goes back to where the selection was made.
function leave() {
  $("results").querySelector(":is([aria-pressed=true][role=button], .chosen):not([data-shown][hidden] *)")?.focus();
}

$("type").addEventListener("click", () => showForm($("typed").hidden));
$("more-words").addEventListener("click", () => {
  $("typed-words").append(wordFields({ label: "", attrs: {} }));
  $("typed-words").lastChild.querySelector("input").focus();
});
$("fewer-words").addEventListener("click", () => $("typed-words").children[1] && $("typed-words").lastChild.remove());
$("typed").addEventListener("submit", (event) => {
  event.preventDefault();
  change(corrections.choosing(state.shown.marks, { ...token, reading: typedReading() }));
});
$("end").addEventListener("click", () => {
  const ends = state.shown.sentences.some(({ tokens }) => tokens.at(-1) === token);
  change(corrections.ending(state.shown.marks, token.end, !ends));
});
function recut(at, isCut, end) {
  state.selected = { start: token.start, end: token.start + 1 };
  change(corrections.cutting(state.shown.marks, at, isCut, token.start, end));
}
$("join").addEventListener("click", () => recut(token.end, false, following().end));
$("cut").addEventListener("change", () => $("cut").value && recut(token.start + Number($("cut").value), true, token.end));
$("close").addEventListener("click", () => {
  leave();
  select(null);
});
$("panel").addEventListener("keydown", (event) => {
  const buttons = [...$("rivals").querySelectorAll("button:not([hidden])")];
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (event.key === "Escape") leave();
  if (step && buttons.includes(event.target)) {
    event.preventDefault();
    buttons[buttons.indexOf(event.target) + step]?.focus();
  }
});
