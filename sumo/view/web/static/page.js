// The two views, and the watch on the server for a grammar that was saved.

import * as analysis from "./analysis.js";
import { $, ask } from "./common.js";
import * as search from "./search.js";

const WATCH_MS = 1000;

function showView() {
  const view = location.hash === "#search" ? "search" : "analyse";
  for (const link of document.querySelectorAll("nav a")) {
    const name = link.hash.slice(1);
    link.ariaCurrent = name === view ? "page" : null;
    $(`${name}-view`).hidden = name !== view;
  }
}

async function watch() {
  try {
    const status = await ask("status");
    search.update(status);
    analysis.update(status);
  } catch (error) {
    $("status").textContent = error.message;
  }
  setTimeout(watch, WATCH_MS);
}

addEventListener("hashchange", showView);
showView();
watch();
