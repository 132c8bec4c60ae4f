// The state of the page, kept after the # of its address: `#search?pattern=cat`. No server sees that part.

const KEY = "sumo-key";

export function read() {
  const [, view, query] = /^#?([^?]*)\??(.*)/s.exec(location.hash);
  return { view: view === "search" ? view : "analyse", fields: Object.fromEntries(new URLSearchParams(query)) };
}

export function link(view, fields) {
  const query = String(new URLSearchParams(Object.entries(fields).filter(([, value]) => value)));
  return query ? `#${view}?${query}` : `#${view}`;
}

// The view's tab leads back to this state. With `isStep`, so does the browser's Back button.
export function write(view, fields, isStep = false) {
  const hash = link(view, fields);
  document.querySelector(`nav [data-view="${view}"]`).href = hash;
  if (read().view === view && hash !== location.hash) history[isStep ? "pushState" : "replaceState"](null, "", hash);
}

// The key leaves the address at once, so that a link can be passed on without it.
export function takeKey() {
  const found = /^#key=([\w-]+)$/.exec(location.hash);
  if (!found) return false;
  localStorage.setItem(KEY, found[1]);
  history.replaceState(null, "", document.querySelector('nav [data-view="analyse"]').hash);
  return true;
}

export const key = () => localStorage.getItem(KEY) ?? "";
