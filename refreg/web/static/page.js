import { Python } from "./python.js";
import { byId } from "./show.js";
import { setUpSteps } from "./steps.js";
import { offerExamples, setUpVerify } from "./verify.js";
import { setUpWrite } from "./write.js";

const tabs = [...document.querySelectorAll("[role=tab]")];

function open(chosen) {
  for (const tab of tabs) {
    tab.ariaSelected = tab === chosen;
    tab.tabIndex = tab === chosen ? 0 : -1;
    byId(tab.getAttribute("aria-controls")).hidden = tab !== chosen;
  }
  chosen.focus();
}

tabs.forEach((tab, k) => {
  tab.onclick = () => open(tab);
  tab.onkeydown = ({ key }) => {
    const next = { ArrowLeft: k - 1, ArrowRight: k + 1, Home: 0, End: -1 }[key];
    if (next !== undefined) open(tabs.at(next % tabs.length));
  };
});

byId("loading").textContent = "Starting Python…";
const python = new Python();
setUpVerify(python);
let contents;
do contents = await python.ask({ action: "contents" });
while (contents.status); // it was stopped before it had started
byId("loading").hidden = true;
if (contents.error) {
  Object.assign(byId("trouble"), { textContent: contents.error, hidden: false });
} else {
  offerExamples(contents.claims);
  setUpSteps(python, contents.algorithms);
  setUpWrite(contents.exercises);
}
