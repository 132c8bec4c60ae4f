// The gold file, the button that retrains, and what that changed.

import { analyse, select, state } from "./analysis.js";
import { $, ask, element, fill, isolated, problem, reporting, save, send, several, signed } from "./common.js";

let busy = false;
let fileProblem = null;

export function update({ gold, analyzers }) {
  $("gold").hidden = gold?.analyzer !== $("analyzer").value;
  if (!gold || busy) return;
  showGold(gold);
  showRetrained(analyzers.find(({ name }) => name === gold.analyzer).retrained);
}

export function showGold({ file, sentences, error }) {
  const text = `${several(sentences, "sentence")} saved in ${file}`;
  if ($("gold-count").textContent !== text) $("gold-count").textContent = text;
  $("retrain").disabled = !sentences;
  if ((error?.message ?? null) !== fileProblem) fill($("gold-problems"), error && problem(error));
  fileProblem = error?.message ?? null;
}

function showRetrained(isRetrained) {
  $("revert").hidden = !isRetrained;
  $("download").hidden = !isRetrained || Boolean(state.server.gold.output);
}

const code = (text) => element("code", { dir: "ltr" }, text.split(" ").map((part, n) => [n > 0 && " ", isolated(part)]));

function outcome({ summary, models, remaining, changes }) {
  const { output } = state.server.gold;
  const fold = (title, isOpen, rows) =>
    rows.length > 0 && element("details", { open: isOpen }, element("summary", {}, title), element("div", {}, rows));
  const contrast = (context, sides) => element("div", { class: "contrast" },
    context, Object.entries(sides).map(([name, text]) => element("p", {}, element("i", {}, name), code(text))));
  return [
    element("p", {}, element("b", {}, "Retrained on "), `${summary}. `,
      output ? ["Written to ", code(output), ", which sumo run takes as its grammar."] : "Download the analyzer to keep it.",
      !changes.length && " Nothing changes in this text."),
    fold(`Not learned: ${remaining.length}`, true, remaining.map((row) =>
      [contrast(isolated(row.context), { wanted: row.wanted, found: row.found }), element("p", { class: "note" }, row.reason)])),
    fold(`Changes in this text: ${changes.length}`, changes.length <= 3, changes.map(({ start, end, context, was, now }) =>
      contrast(element("button", { onclick: () => select({ start, end, isNew: true }) }, isolated(context)), { was, now }))),
    models.map((model) => fold(`${model.name}: ${several(model.weights, "weight")} changed, ${several(model.readings.length, "reading")} added`, false, [
      model.readings.map((text) => element("p", {}, "new: ", code(text))),
      model.largest.map(({ feature, change }) => element("p", {}, signed(change), " ", code(feature))),
    ])),
  ];
}

function onClick(id, work) {
  $(id).addEventListener("click", () => busy || reporting($("gold-problems"), async () => {
    fill($("gold-problems"));
    busy = $("gold").ariaBusy = true;
    await work({ analyzer: state.server.gold.analyzer }).finally(() => (busy = $("gold").ariaBusy = false));
  }));
}

onClick("retrain", async (fields) => {
  fill($("outcome"), element("p", { class: "note" }, "Retraining…"));
  const answer = await ask("retrain", { ...fields, text: state.shown?.request.text }, true).finally(() => fill($("outcome")));
  state.changes = answer.changes;
  fill($("outcome"), outcome(answer));
  showRetrained(true);
  await analyse();
});
onClick("revert", async (fields) => {
  await ask("revert", fields, true);
  state.changes = [];
  fill($("outcome"));
  $("retrain").focus();
  showRetrained(false);
  await analyse();
});
onClick("download", async (fields) => save(`${fields.analyzer}-retrained.sumoc`, await (await send("retrained", fields, true)).blob()));
