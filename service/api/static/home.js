// Ties the page's controls to the API.

import { byId, element, guarded, read, request, whileBusy } from "./common.js";
import { showFaults, showVerdict, startingText, withAnalysis } from "./editor.js";
import { followJob, listJobs, openJobPath } from "./jobs.js";

const editor = byId("scenario");
let loaded = { text: "", preset: "" }; // what was last put in the editor

function mayReplace() {
  const isEdited = editor.value.trim() && editor.value !== loaded.text;
  return !isEdited || confirm("Replace the scenario that you have edited?");
}

function load(text, preset = "", about = "") {
  loaded = { text, preset };
  editor.value = text;
  byId("preset").value = preset;
  byId("about").textContent = about;
  showVerdict();
}

async function start() {
  const { items } = await read("v1/presets");
  const options = items.map(({ name }) => element("option", {}, name));
  byId("preset").replaceChildren(element("option", { value: "" }, "Choose one"), ...options);
  byId("preset").value = loaded.preset;
  await listJobs();
  await followJob();
}

async function choosePreset() {
  const name = byId("preset").value;
  if (!name) return;
  const preset = await read(`v1/presets/${name}`);
  if (name !== byId("preset").value) return;
  if (mayReplace()) load(startingText(name, preset, byId("analysis").value), name, preset.description);
  else byId("preset").value = loaded.preset;
}

function chooseAnalysis() {
  const analysis = byId("analysis").value;
  const text = withAnalysis(editor.value, analysis);
  if (text !== null) {
    if (editor.value === loaded.text) loaded.text = text;
    editor.value = text;
  } else if (editor.value.trim()) {
    showVerdict(`This scenario is not changed for you. Set its analysis to ${analysis}.`);
  }
}

/** Posts the scenario, and gives the answer; or shows its faults, and gives nothing. */
async function post(path) {
  if (!editor.value.trim()) return showVerdict("Choose a preset, or write a scenario.");
  // With no type, the service reads JSON or YAML, whichever it is.
  const body = new Blob([editor.value]);
  return read(path, { method: "POST", body }).catch((problem) => {
    if (problem.status !== 422) throw problem;
    showFaults(problem);
  });
}

async function run() {
  const job = await post("v1/jobs");
  if (!job) return;
  showVerdict();
  location.hash = `job=${job.id}`;
  await listJobs();
}

async function check() {
  const answer = await post("v1/validate");
  if (answer) showVerdict("The scenario can be run.", answer);
}

async function reuse() {
  const scenario = await (await request(`${openJobPath()}/scenario`)).text();
  if (!mayReplace()) return;
  // A seed may have more digits than JavaScript's numbers hold.
  const asWritten = (_, value, from) =>
    typeof value === "number" && from ? JSON.rawJSON(from.source) : value;
  load(JSON.stringify(JSON.parse(scenario, asWritten), null, 2));
  showVerdict("This is the scenario as run. If you change an input, change its entry in sources.");
  editor.focus();
}

function useKey() {
  const key = byId("key").value.trim();
  if (/[^!-~]/.test(key)) throw new Error("That is not a key: it has a space or a stray character.");
  sessionStorage.setItem("key", key);
  byId("jobs").replaceChildren();
  byId("job").hidden = true;
  return start();
}

byId("key-form").onsubmit = guarded(useKey);
byId("preset").onchange = guarded(choosePreset);
byId("analysis").onchange = chooseAnalysis;
byId("scenario-form").onsubmit = guarded(() => whileBusy(byId("run"), run));
byId("check").onclick = guarded(() => whileBusy(byId("check"), check));
byId("cancel").onclick = guarded(() => request(`${openJobPath()}/cancel`, { method: "POST" }));
byId("reuse").onclick = guarded(reuse);
byId("filter").onchange = guarded(() => listJobs());
byId("more").onclick = guarded(() => whileBusy(byId("more"), () => listJobs({ older: true })));
window.onhashchange = guarded(followJob);

byId("key-form").hidden = !sessionStorage.getItem("key");
guarded(start)();
