import { byId, element, runReport, showReport } from "./show.js";

const MOST_BYTES = 20e6;

function decoded(bytes) {
  const marked = { "255,254": "utf-16le", "254,255": "utf-16be" }[bytes.slice(0, 2).join()];
  try {
    return new TextDecoder(marked ?? "utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

async function load(field, file) {
  if (file.size > MOST_BYTES) {
    return showReport("verify", { error: `${file.name} is over 20 MB: use the command refreg verify` });
  }
  const text = decoded(new Uint8Array(await file.arrayBuffer()));
  if (text.includes("\0")) {
    return showReport("verify", { error: `${file.name} is not text: save it as CSV, or paste its cells` });
  }
  field.value = text;
  showReport("verify", { status: "" });
}

function takeFiles(field) {
  const picker = element("input", { type: "file" });
  picker.onchange = () => load(field, picker.files[0]).then(() => (picker.value = ""));
  byId(`${field.id}-open`).onclick = () => picker.click();
  field.ondragover = (event) => event.preventDefault();
  field.ondrop = (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    load(field, event.dataTransfer.files[0]);
  };
}

export function setUpVerify(python) {
  const [data, output, options] = ["data", "output", "options"].map(byId);
  [data, output].forEach(takeFiles);
  byId("verify-form").onsubmit = (event) => {
    event.preventDefault();
    const request = { action: "verify", data: data.value, output: output.value, options: options.value };
    runReport("verify", python, request, "Working…");
  };
}

export function offerExamples(claims) {
  for (const claim of claims) {
    const onclick = () => {
      byId("data").value = claim.data;
      byId("output").value = claim.output;
      byId("options").value = "";
      showReport("verify", { status: "" });
    };
    byId("examples").append(element("button", { onclick }, claim.title));
  }
}
