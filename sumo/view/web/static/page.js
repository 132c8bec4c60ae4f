// The two views, and the watch on the server for a grammar that was saved.

import * as address from "./address.js";
import * as analysis from "./analysis.js";
import { $, ask } from "./common.js";
import * as retraining from "./retraining.js";
import * as search from "./search.js";

const WATCH_MS = 1000;
const VIEWS = { analyse: analysis, search };
let started = false;

function showView() {
  address.takeKey();
  const { view, fields } = address.read();
  for (const link of document.querySelectorAll("nav a")) {
    const name = link.dataset.view;
    link.ariaCurrent = name === view ? "page" : null;
    $(`${name}-view`).hidden = name !== view;
  }
  if (started) VIEWS[view].restore(fields);
}

async function watch() {
  try {
    const status = await ask("status");
    for (const part of [search, analysis, retraining]) part.update(status);
    if (!started) {
      started = true;
      showView();
    }
  } catch (error) {
    $("status").textContent = error.message;
  }
  setTimeout(watch, WATCH_MS);
}

addEventListener("hashchange", showView);
showView();
watch();
