// The readings of one span: what made each, what removed it, and what it costs.

import { element, isolated, joined, pairs, signed, value } from "./common.js";

const MOST_COSTS = 4;

export function explanation(readings, open) {
  const title = element("h2", {}, "Explanation");
  if (!readings.length) {
    return [title, element("p", { class: "note" },
      "Click a reading in the graph, or a word in the table, to see what made it, what removed it, and why it won or lost.")];
  }
  const { text, start, end, level } = readings[0];
  return [
    title,
    element("h3", {}, isolated(text.length > 60 ? `${text.slice(0, 60)}…` : text), " ",
      element("span", { class: "note" }, `${start}–${end}, `, isolated(level))),
    readings.map((reading, n) =>
      element("details", { class: reading.state, open: n === open },
        element("summary", {}, heading(reading), element("span", { class: "verdict" }, verdict(reading))),
        element("div", {}, element("p", { class: "note" }, pairs(reading.attrs)), removal(reading), contest(reading),
          making(reading), weight(reading)))),
  ];
}

function heading({ label, attrs }) {
  const features = Object.entries(attrs).filter(([name]) => /^\p{Lu}/u.test(name)).map(([, values]) => value(values));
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

// An arrow parts the values of the item before from those of the item itself.
function values({ feature }, paid) {
  const first = feature.split(" ").findIndex((term) => !term.startsWith("-"));
  return joined(paid.values.map((text, n) => [n > 0 && n === first && "→ ", isolated(text || "_")]), " ");
}

function weight({ costs, weight }) {
  return costs?.length > 0 && [
    element("h4", {}, `Weighs ${signed(weight)}`),
    table(costs.map((cost) => [cost.cost, cost, values(cost, cost)])),
  ];
}

function contest({ against, margin, follows }) {
  if (follows) return element("p", {}, "The best path of ", isolated(follows), " lies over another reading.");
  if (!against) return null;
  const side = (cost, name, title) => cost[name].map((paid, n) =>
    element("div", { class: "paid" },
      element("i", {}, !n && title), element("span", {}, values(cost, paid)), element("span", {}, signed(paid.cost))));
  return [
    element("h4", {}, margin ? `Loses by ${margin.toFixed(2)}` : "Ties, and comes later"),
    element("p", {}, element("span", { class: "note" }, "its path: "), items(against.own)),
    element("p", {}, element("span", { class: "note" }, "the best: "), items(against.best)),
    table(against.costs.map((cost) => [cost.difference, cost, [side(cost, "own", "its path"), side(cost, "best", "the best")]])),
  ];
}

function table(costs) {
  const rows = costs.map(([amount, payee, details], n) =>
    element("tr", { hidden: n >= MOST_COSTS },
      element("td", { class: `figure ${amount < 0 ? "cheaper" : "dearer"}` }, signed(amount)),
      element("td", {},
        payee.feature ? element("code", { title: `${payee.name}, ${payee.file}:${payee.line}` }, payee.feature) : [isolated(payee.name), place(payee)],
        element("div", { class: "note" }, details))));
  const rest = costs.slice(MOST_COSTS);
  const unfold = ({ target }) => {
    for (const row of rows) row.hidden = false;
    target.remove();
  };
  return [
    element("table", { class: "costs" }, rows),
    rest.length > 0 && element("button", { onclick: unfold },
      `${rest.length} more, ${signed(rest.reduce((sum, [amount]) => sum + amount, 0))} in all`),
  ];
}
