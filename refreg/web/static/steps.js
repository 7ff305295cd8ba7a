import { byId, element, say, table } from "./show.js";

let frames = [];
let place = 0;
let latest;

function entry({ parts: [right, wrong, exponent], changed }) {
  const bad = wrong ? [element("span", { className: "wrong", title: "wrong digits" }, wrong)] : [];
  return element(changed ? "mark" : "span", {}, right, ...bad, exponent);
}

function shape({ tag, attributes, text }) {
  const made = document.createElementNS(byId("picture").namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.textContent = text;
  return made;
}

function show(wanted) {
  if (!frames.length) return;
  place = Math.min(Math.max(wanted, 0), frames.length - 1);
  const { title, words, header, rows, picture } = frames[place];
  say("steps", title.replace(/^Step \d+/, `$& of ${frames.length - 1}`));
  byId("frame-words").replaceChildren(...words.map((text) => element("p", {}, text)));
  byId("frame-matrix").replaceChildren(table(header, rows.map((row, i) => [`${i}`, ...row.map(entry)]), "Entries"));
  byId("strokes").replaceChildren(...picture.elements.map(shape));
  byId("caption").textContent = picture.caption;
}

export function setUpSteps(python, algorithms) {
  const [algorithm, matrix, precision] = ["algorithm", "matrix", "precision"].map(byId);
  const isExample = () => !matrix.value.trim() || algorithms.some((own) => own.matrix === matrix.value);

  async function run() {
    const request = { action: "steps", topic: algorithm.value, matrix: matrix.value, precision: precision.value };
    const asked = (latest = python.ask(request));
    const reply = await asked;
    if (asked !== latest) return;
    frames = reply.frames ?? [];
    byId("frame").hidden = !frames.length;
    if (frames.length) show(place);
    else say("steps", reply.status ?? `Error: ${reply.error}`);
  }

  algorithm.append(...algorithms.map(({ topic, title }) => new Option(title, topic)));
  algorithm.onchange = () => {
    if (isExample()) matrix.value = algorithms[algorithm.selectedIndex].matrix;
    place = 0;
    run();
  };
  let typing;
  matrix.oninput = () => {
    clearTimeout(typing);
    typing = setTimeout(run, 300);
  };
  precision.onchange = run;
  byId("back").onclick = () => show(place - 1);
  byId("next").onclick = () => show(place + 1);
  addEventListener("keydown", (event) => {
    const wanted = { ArrowLeft: place - 1, ArrowRight: place + 1, Home: 0, End: Infinity }[event.key];
    const isTaken = event.target.closest("textarea, select, [role=tab], .scrolls") || event.altKey || event.metaKey;
    if (byId("steps").hidden || wanted === undefined || isTaken) return;
    event.preventDefault();
    show(wanted);
  });
  algorithm.onchange();
}
