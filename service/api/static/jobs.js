// The job that is open, and the list of earlier ones.

import { Problem, byId, element, guarded, read, remarks, request, whileBusy } from "./common.js";
import { faultList } from "./editor.js";

const UNDER_WAY = ["queued", "running"];
const PASSING = [0, 502, 503, 504];
const pause = (seconds) => new Promise((resolve) => setTimeout(resolve, 1000 * seconds));

let visit = 0; // counts the jobs opened, so that a late answer about an earlier one is dropped
let cursor = null;

export function openJobPath() {
  const id = /^#job=([0-9a-f]{32})$/.exec(location.hash)?.[1];
  return id && `v1/jobs/${id}`;
}

/** Follows the job that the address names, until it ends or another is opened. */
export async function followJob() {
  const [own, path] = [++visit, openJobPath()];
  byId("job").hidden = true;
  byId("outcome").replaceChildren();
  if (!path) return;
  let job = await read(path);
  if (own !== visit) return;
  showState(job);
  byId("job-name").focus();
  while (UNDER_WAY.includes(job.status)) {
    const next = await read(path, { headers: { Prefer: "wait=1" } }).catch((problem) => {
      if (!PASSING.includes(problem.status)) throw problem;
    });
    if (own !== visit) return;
    if (next) showState((job = next));
    else byId("status").textContent = "The service cannot be reached. Trying again.";
    if (UNDER_WAY.includes(job.status)) await pause(next ? 0.1 : 2);
  }
  await listJobs();
  if (own !== visit) return;
  if (job.error) byId("outcome").append(faultList(new Problem(job.error)));
  if (job.status === "succeeded") await showResults(job, () => own === visit);
}

function showState({ name, status, progress: { done, total } }) {
  const count = `: ${done.toLocaleString("en")} of ${total.toLocaleString("en")} runs done`;
  byId("job").hidden = false;
  byId("job-name").textContent = name ?? "Unnamed scenario";
  byId("status").textContent = `Status: ${status}${status === "running" ? count : ""}`;
  Object.assign(byId("progress"), { max: total, value: done });
  byId("progress").hidden = byId("cancel").hidden = !UNDER_WAY.includes(status);
}

/** A plain link could not carry the key, so each file is fetched and then offered from memory. */
async function showResults(job, isOpen) {
  const results = await read(job.links.results);
  if (!isOpen()) return;
  const waiting = element("p", { className: "hint" }, "Writing the report…");
  const tables = Object.entries(results.tables).map(([name, t]) => saver(`${name}.csv`, t.csv));
  byId("outcome").append(
    waiting,
    ...remarks(job),
    element("h3", {}, "Tables"),
    element("div", { className: "row" }, saver("results.xlsx", results.workbook), ...tables),
  );
  const report = await request(results.report)
    .then((response) => response.blob())
    .catch((problem) => {
      waiting.remove();
      throw problem;
    });
  const page = new DOMParser().parseFromString(await report.text(), "text/html");
  if (!isOpen()) return;
  const href = URL.createObjectURL(report); // never revoked, since a tab may still show it
  const finding = [...page.querySelectorAll("#finding p")].map((p) => element("p", {}, p.textContent));
  waiting.replaceWith(
    element(
      "div",
      { className: "row" },
      element("a", { href, target: "_blank", className: "button primary" }, "Open the report"),
      element("a", { href, download: "report.html", className: "button" }, "Save the report"),
    ),
    element("div", { className: "finding" }, ...finding),
  );
}

function saver(fileName, path) {
  const button = element("button", { type: "button", className: "link" }, fileName);
  button.onclick = guarded(() =>
    whileBusy(button, async () => {
      const href = URL.createObjectURL(await (await request(path)).blob());
      element("a", { href, download: fileName }).click();
      pause(60).then(() => URL.revokeObjectURL(href));
    }),
  );
  return button;
}

export async function listJobs({ older = false } = {}) {
  const query = new URLSearchParams({ limit: 10 });
  if (byId("filter").value) query.set("status", byId("filter").value);
  if (older) query.set("cursor", cursor);
  const page = await read(`v1/jobs?${query}`);
  const items = page.items.map((job) => {
    const facts = [job.analysis, job.status, new Date(job.created_at).toLocaleString()];
    const link = element("a", { href: `#job=${job.id}` }, job.name ?? "Unnamed scenario");
    return element("li", {}, link, element("small", {}, facts.join(" · ")));
  });
  if (older) {
    byId("jobs").append(...items);
    items[0]?.firstChild.focus();
  } else {
    byId("jobs").replaceChildren(...(items.length ? items : [element("li", {}, "There are none.")]));
  }
  cursor = page.next;
  byId("more").hidden = !cursor;
}
