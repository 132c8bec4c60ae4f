// The user's corrections, as the server takes them. Positions count code points. None of these changes its argument.

export const NONE = { choices: [], ends: [], cuts: [] };

export const isEmpty = (marks) => Object.values(marks).every((list) => !list.length);
export const isChosen = (marks, { start, end }) => marks.choices.some(([from, to]) => from < end && to > start);

const without = (marks, start, end) => marks.choices.filter(([from, to]) => to <= start || from >= end);
const marked = (list, at, on) => [...list.filter(([position]) => position !== at), [at, on]];

export const choosing = (marks, { start, end, reading }) =>
  ({ ...marks, choices: [...without(marks, start, end), [start, end, reading]] });
export const ending = (marks, at, on) => ({ ...marks, ends: marked(marks.ends, at, on) });
// The choices on the tokens that are cut or joined no longer fit them.
export const cutting = (marks, at, on, start, end) =>
  ({ ...marks, choices: without(marks, start, end), cuts: marked(marks.cuts, at, on) });

// The corrections that an edit of the text did not touch, at their new places.
export function following(marks, oldText, newText) {
  const [old, now] = [Array.from(oldText), Array.from(newText)];
  const shortest = Math.min(old.length, now.length);
  let head = 0;
  let tail = 0;
  while (head < shortest && old[head] === now[head]) head++;
  while (head + tail < shortest && old.at(-1 - tail) === now.at(-1 - tail)) tail++;
  if (head === old.length && head === now.length) return marks;
  // What touches the edit is safe only if a space parts the two.
  const isSpace = (letter) => !letter?.trim();
  const shift = (start, end) => {
    if (end < head || (end === head && isSpace(now[head]))) return [0];
    const resumes = old.length - tail;
    return start > resumes || (start === resumes && isSpace(now[now.length - tail - 1])) ? [now.length - old.length] : [];
  };
  const moved = (list) => list.flatMap(([at, on]) => shift(at - 1, at).map((by) => [at + by, on]));
  return {
    choices: marks.choices.flatMap(([start, end, reading]) => shift(start, end).map((by) => [start + by, end + by, reading])),
    ends: moved(marks.ends),
    cuts: moved(marks.cuts),
  };
}

export const written = (marks) => (isEmpty(marks) ? "" : JSON.stringify(marks));

export function parsed(text) {
  try {
    const { choices, ends, cuts } = JSON.parse(text);
    return [...choices, ...ends, ...cuts].every(Array.isArray) ? { choices, ends, cuts } : NONE;
  } catch {
    return NONE;
  }
}
