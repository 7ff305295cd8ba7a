// Builds the page's elements. Text only ever goes in as text.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// What is too wide for a phone scrolls, and so must be reachable by keyboard.
function scrolling(content, label) {
  const box = element("div", { className: "scrolls", tabIndex: 0, role: "group" }, content);
  box.ariaLabel = label;
  return box;
}

export function table(header, rows, label, left = []) {
  const line = (tag, cells) =>
    element("tr", {}, ...cells.map((cell, j) => element(tag, { className: left.includes(j) ? "left" : "" }, cell)));
  const head = header.some(Boolean) ? [element("thead", {}, line("th", header))] : [];
  const body = element("tbody", {}, ...rows.map((row) => line("td", row)));
  return scrolling(element("table", {}, ...head, body), label);
}

function block({ heading, text, header, rows, left }) {
  if (!rows) return element(heading ? "h3" : "p", {}, heading ?? text);
  const cell = ([words, isMarked]) => (isMarked ? element("mark", {}, words) : words);
  return table(header, rows.map((row) => row.map(cell)), "Report", left);
}

export function say(part, words) {
  const className = words.match(/^(PASSED|FAILED|Error)/)?.[0] ?? "";
  Object.assign(byId(`${part}-status`), { textContent: words, className });
}

export function showReport(part, { status, error, blocks = [], printed }) {
  say(part, status ?? `Error: ${error}`);
  const more = printed ? [element("h3", {}, "Printed"), scrolling(element("pre", {}, printed), "Printed")] : [];
  byId(`${part}-report`).replaceChildren(...blocks.map(block), ...more);
}

// One request at a time, with a button that stops it.
export async function runReport(part, python, request, words) {
  const stop = byId(`${part}-stop`);
  if (!stop.hidden) return;
  showReport(part, { status: words });
  stop.hidden = false;
  stop.onclick = () => python.stop({ status: "Stopped." });
  showReport(part, await python.ask(request));
  if (document.activeElement === stop) stop.previousElementSibling.focus();
  stop.hidden = true;
}
