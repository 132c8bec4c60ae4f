// Talking to the server, and building the page. Text always goes in as text, never as markup.

import { key } from "./address.js";

export const $ = (id) => document.getElementById(id);

export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) made.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) made.setAttribute(name, value);
  }
  made.append(...present(children));
  return made;
}

export const fill = (parent, ...children) => parent.replaceChildren(...present(children));
const present = (children) => children.flat(Infinity).filter((child) => child || child === 0);

// Keeps a text's direction, and any override inside it, from its neighbours.
export const isolated = (text) => element("bdi", {}, String(text ?? "").replace(/[\u202a-\u202e\u2066-\u2069]/g, ""));
export const joined = (parts, between) => parts.flatMap((part, n) => (n ? [between, part] : [part]));
export const value = (values) => joined([values ?? []].flat().map(isolated), "|");
export const pairs = (attrs) =>
  joined(Object.entries(attrs).map(([name, values]) => [isolated(name), "=", value(values)]), " ");
export const spanOf = ({ dataset }) => ({ start: Number(dataset.start), end: Number(dataset.end) });
export const count = (n) => n.toLocaleString("en");
export const several = (n, noun) => `${count(n)} ${noun}${n === 1 ? "" : "s"}`;
export const signed = (n) => (n < 0 ? "−" : "+") + Math.abs(n).toFixed(2);

export function onActivation(action) {
  return { tabindex: 0, onclick: action, onkeydown: (event) => event.key === "Enter" && action(event) };
}

export class Problem extends Error {
  constructor(details) {
    super(details.message);
    this.details = details;
  }
}

export async function send(name, fields, needsKey = false) {
  const headers = { "Content-Type": "application/json", ...(needsKey && { "X-Sumo-Key": key() }) };
  const options = { method: "POST", headers, body: JSON.stringify(fields) };
  const response = await fetch(`api/${name}`, fields && options).catch(() => {
    throw new Problem({ message: "The server does not answer.", hint: "Is sumo serve still running?" });
  });
  if (response.ok) return response;
  const answer = await response.json().catch(() => ({ error: { message: response.statusText } }));
  throw new Problem(answer.error);
}

export const ask = async (...request) => (await send(...request)).json();

// A task that runs once at a time, and again if it was wanted meanwhile. Problems go in `box`.
export function task(box, work) {
  let running = false;
  let wanted = false;
  return async () => {
    wanted = true;
    if (running) return;
    running = true;
    while (wanted) {
      wanted = false;
      await reporting(box, work);
    }
    running = false;
  };
}

export async function reporting(box, work) {
  try {
    await work();
  } catch (error) {
    if (!(error instanceof Problem)) console.error(error);
    fill(box, problem(error.details ?? error));
  }
}

export function problem({ message, hint, file, line, column, source }, kind = "error") {
  const letters = Array.from(source ?? "");
  const at = Math.max(column - 1, 0);
  return element("div", { class: `problem ${kind}` },
    element("p", {},
      file && element("b", {}, isolated([file, line, column].filter(Boolean).join(":")), " "), message),
    source && element("pre", { dir: "ltr" },
      letters.slice(0, at).join(""), element("mark", {}, letters[at] ?? " "), letters.slice(at + 1).join("")),
    hint && element("p", { class: "note" }, hint));
}

export const svg = (text) => new DOMParser().parseFromString(text, "image/svg+xml").documentElement;

export function save(name, blob) {
  const href = URL.createObjectURL(blob);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

export function offer(select, choices) {
  const chosen = select.value;
  fill(select, choices.map(([value, text]) => element("option", { value }, text ?? value)));
  if (choices.some(([value]) => String(value) === chosen)) select.value = chosen;
}
