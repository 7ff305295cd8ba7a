import { Python } from "./python.js";
import { byId, runReport, showReport } from "./show.js";

// Python stops a loop by itself. This is for code that catches that, or never yields to it.
const MOST_SECONDS = 60;
const INDENT = "    ";

const python = new Python(); // its own, since a student's code may do anything to it
const drafts = new Map();

function draftOf(name) {
  try {
    return drafts.get(name) ?? localStorage.getItem(`refreg ${name}`);
  } catch {
    return null; // a browser may forbid storage
  }
}

function keep(name, source) {
  drafts.set(name, source);
  try {
    localStorage.setItem(`refreg ${name}`, source);
  } catch {
    // The draft then lasts as long as the page.
  }
}

// By a command, so that the browser can undo it.
const insert = (text) => document.execCommand("insertText", false, text);

function edit(code, event) {
  const start = code.value.slice(0, code.selectionStart).lastIndexOf("\n") + 1;
  const before = code.value.slice(start, code.selectionStart);
  if (event.key === "Enter") {
    insert(`\n${before.match(/^ */)[0]}${before.trimEnd().endsWith(":") ? INDENT : ""}`);
  } else if (event.ctrlKey && "[]".includes(event.key)) {
    const end = `${code.value}\n`.indexOf("\n", code.selectionEnd);
    const lines = code.value.slice(start, end);
    const moved = event.key === "]" ? lines.replace(/^/gm, INDENT) : lines.replace(/^ {1,4}/gm, "");
    code.setSelectionRange(start, end);
    insert(moved);
    if (moved.includes("\n")) code.setSelectionRange(start, start + moved.length);
  } else {
    return;
  }
  event.preventDefault();
}

export function setUpWrite(exercises) {
  const [exercise, code] = ["exercise", "code"].map(byId);
  const starter = () => exercises[exercise.selectedIndex].source;

  async function grade() {
    const status = `FAILED: the code was stopped after ${MOST_SECONDS} s`;
    const watchdog = setTimeout(() => python.stop({ status }), 1000 * MOST_SECONDS);
    await runReport("write", python, { action: "grade", name: exercise.value, source: code.value }, "Grading…");
    clearTimeout(watchdog);
  }

  exercise.append(...exercises.map(({ name, title }) => new Option(title, name)));
  exercise.onchange = () => {
    code.value = draftOf(exercise.value) ?? starter();
    showReport("write", { status: "" });
  };
  code.oninput = () => keep(exercise.value, code.value);
  code.onkeydown = (event) => (event.key === "Enter" && (event.ctrlKey || event.metaKey) ? grade() : edit(code, event));
  byId("grade").onclick = grade;
  byId("reset").onclick = () => {
    if (confirm("Replace your code by the starter?")) keep(exercise.value, (code.value = starter()));
  };
  exercise.onchange();
}
