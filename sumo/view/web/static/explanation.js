// The readings of one span: what made each, what removed it, and what it costs.

import { element, isolated, joined, pairs, signed, value } from "./common.js";

const DECIDING = 3;

// Reading number `open` is explained. The others are folded away, unless the user came from the graph, which shows them.
// `chooser` gives, for a reading, the function that chooses it, if it can be chosen.
export function explanation(readings, open, chooser, showsAll) {
  if (!readings.length) return null;
  const first = readings[open] ?? readings[0];
  const cases = readings.map((reading) => {
    const choose = chooser(reading);
    return element("details", { class: reading.state, open: showsAll && reading === first },
      element("summary", {}, heading(reading), element("span", { class: "verdict" }, verdict(reading))),
      element("div", {}, choose && element("button", { onclick: choose }, "Choose this reading"),
        decision(reading), removal(reading), making(reading), element("p", { class: "note" }, pairs(reading.attrs))));
  });
  const title = element("h3", {}, "Why");
  if (showsAll) return [title, cases];
  return [title, element("div", { class: "decision" }, decision(first)),
    element("details", { class: "plain" }, element("summary", {}, "What made or removed each reading"), cases)];
}

export function heading({ label, attrs }) {
  const isPlain = !attrs.upos && !attrs.type;
  const features = Object.entries(attrs).filter(([name]) => (isPlain ? name !== "lemma" : /^(\p{Lu}|xpos$)/u.test(name)))
    .map(([name, values]) => element("span", { title: name }, /^yes$/i.test(values) ? name : value(values)));
  return element("span", {},
    element("b", {}, isolated(label)), " ",
    attrs.lemma !== label && element("i", {}, value(attrs.lemma), " "),
    element("span", { class: "tag" }, value(attrs.upos ?? attrs.type)), " ",
    element("span", { class: "note" }, joined(features, " ")));
}

function verdict({ state, margin, removed }) {
  if (removed) return isolated((removed.rules[0] ?? removed.step).name);
  return state === "best" ? "best" : margin === null ? "kept" : signed(margin);
}

const place = ({ file, line }) => file && element("span", { class: "place" }, " ", isolated(`${file}:${line}`));
const source = (origin) => origin.source && element("pre", { dir: "ltr" }, origin.source);
const items = (list) =>
  joined(list.map(({ label, attrs }) => [isolated(label), " ", element("span", { class: "tag" }, value(attrs.upos ?? attrs.type))]), " + ");

function removal({ removed }) {
  if (!removed) return null;
  const rule = (found) => [
    element("p", {}, element("b", { class: "rule" }, isolated(found.name)), place(found)),
    found.items && element("p", {}, "on ", items(found.items), element("span", { class: "note" }, ` ${found.start}–${found.end}`)),
    source(found),
  ];
  return [
    element("h4", {}, removed.rules.length > 1 ? "Removed: each path through it breaks a rule" : "Removed by"),
    (removed.rules.length ? removed.rules : [removed.step]).map(rule),
  ];
}

function making({ made, label }) {
  return made.length > 0 && [
    element("h4", {}, "Made by"),
    made.map((maker) => [
      maker.lexicon
        ? element("p", {}, "lexicon ", element("b", {}, isolated(maker.lexicon.name)), place(maker.lexicon), ", looked up at", place(maker))
        : element("p", {}, !maker.creates && "then ", element("b", {}, isolated(maker.name)), place(maker)),
      maker.creates && maker.label !== label && element("p", { class: "note" }, "which gives ", isolated(maker.label)),
      maker.creates ? source(maker) : element("p", { class: "note" }, pairs(maker.attrs)),
    ]),
  ];
}

function decision({ label, says, verdict, decided }) {
  const rows = decided.map((cost, n) =>
    element("tr", { hidden: n >= DECIDING },
      element("td", { class: `figure ${cost.cost < 0 ? "cheaper" : "dearer"}` }, signed(cost.cost)),
      element("td", { title: [cost.feature, cost.file && `${cost.file}:${cost.line}`].filter(Boolean).join(", ") }, cost.says)));
  const rest = decided.slice(DECIDING);
  const unfold = ({ target }) => {
    for (const row of rows) row.hidden = false;
    target.replaceWith(element("span", { tabindex: -1 }));
    rows[0].closest("table").nextSibling.focus();
  };
  return [
    element("p", {}, element("b", {}, isolated(label)), says && `, ${says}`, `: ${verdict}`),
    rows.length > 0 && element("table", { class: "costs" }, rows),
    rest.length > 0 && element("button", { onclick: unfold },
      `${rest.length} more, ${signed(rest.reduce((sum, { cost }) => sum + cost, 0))} in all`),
  ];
}
