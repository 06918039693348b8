// The scenario's text: a start from a preset, and faults shown by their fields.

import { byId, element, remarks } from "./common.js";

const editor = byId("scenario");
const ANALYSIS = /^analysis:.*(\n[ \t].*)*/m;

const isGroup = (value) =>
  typeof value === "object" &&
  !Object.keys(value).some((key) => key === "distribution" || key.startsWith("by_"));

const entries = (group, prefix = "") =>
  Object.entries(group).flatMap(([key, value]) =>
    isGroup(value) ? entries(value, `${prefix}${key}.`) : [[prefix + key, value]],
  );

function inline(value) {
  if (Array.isArray(value)) return `[${value.map(inline).join(", ")}]`;
  if (typeof value !== "object") {
    return /^(?!true$|false$|null$)[a-z_][\w.]*$/.test(value) ? value : JSON.stringify(value);
  }
  const members = Object.entries(value).map(([key, part]) => `${inline(key)}: ${inline(part)}`);
  return `{${members.join(", ")}}`;
}

/**
 * The preset is named and not copied, so that the report marks each change as assumed.
 * One parameter is left uncommented, since an empty `parameters` would remove them all. It is
 * not a stand-in, because to give a stand-in's value is to confirm it.
 */
export function startingText(name, preset, analysis) {
  const given = entries(preset.parameters);
  const standIns = Object.keys(preset.sources).filter((path) => preset.sources[path].stand_in);
  const live = given.find(([path]) => !standIns.some((s) => `parameters.${path}`.startsWith(s)));
  const line = ([path, value]) => `${path}: ${inline(value)}`;
  return [
    `preset: ${name}`,
    `analysis: ${analysis}`,
    "",
    "# To change an input, remove its # and edit its value.",
    "parameters:",
    `  ${line(live)}`,
    ...given.filter((entry) => entry !== live).map((entry) => `  #${line(entry)}`),
    "",
  ].join("\n");
}

/** The text with another analysis; or null, if it has no line of YAML to replace. */
export const withAnalysis = (text, analysis) =>
  ANALYSIS.test(text) ? text.replace(ANALYSIS, `analysis: ${analysis}`) : null;

/** The line of a JSON Pointer's field, or of the nearest above it. Lines count from 0. */
function lineOf(pointer, lines) {
  let found = -1;
  for (const step of pointer.split("/").slice(1)) {
    const key = step.replaceAll("~1", "/").replaceAll("~0", "~");
    const escaped = key.replace(/\W/g, "\\$&");
    const field = new RegExp(`^(?:[^#]*[\\s{,])?["']?${escaped}["']?\\s*:`);
    const item = /^\d+$/.test(key) ? itemLine(Number(key), lines, found) : -1;
    const next = item >= 0 ? item : lines.findIndex((text, at) => at >= found && field.test(text));
    if (next < 0) break;
    found = next;
  }
  return found;
}

/** Of a list that begins below line `above`, with an item to each dash or opening brace. */
function itemLine(index, lines, above) {
  const below = [...lines.entries()].slice(above + 1).filter(([, text]) => !/^\s*(#|$)/.test(text));
  const opening = /^\s*(- |\{)/.exec(below[0]?.[1] ?? "")?.[0];
  const items = below.filter(([, text]) => opening && text.startsWith(opening));
  return items[index]?.[0] ?? -1;
}

function select(line) {
  const lines = editor.value.split("\n");
  const start = lines.slice(0, line).reduce((sum, text) => sum + text.length + 1, 0);
  editor.focus();
  editor.setSelectionRange(start, start + lines[line].length);
  editor.scrollTop = (editor.scrollHeight * line) / lines.length - editor.clientHeight / 2;
}

/** With `lines`, each fault leads to its place in the editor. */
export function faultList(problem, lines = []) {
  const faults = problem.errors.length ? problem.errors : [{ pointer: "", detail: problem.message }];
  const items = faults.map(({ pointer, detail }) => {
    const stated = /^Malformed \w+ at line (\d+)/.exec(detail);
    const line = stated ? Math.min(stated[1], lines.length) - 1 : lineOf(pointer, lines);
    const onclick = () => select(line);
    const place =
      line < 0
        ? element("code", {}, pointer)
        : element("button", { type: "button", className: "link", onclick }, `Line ${line + 1} ${pointer}`);
    return element("li", {}, place, element("p", {}, detail));
  });
  return element("ul", { className: "faults" }, ...items);
}

export function showFaults(problem) {
  editor.ariaInvalid = "true";
  const heading = element("h3", {}, "The scenario cannot be run");
  byId("verdict").replaceChildren(heading, faultList(problem, editor.value.split("\n")));
  byId("verdict").querySelector("button")?.focus();
}

export function showVerdict(text = "", validation = {}) {
  editor.ariaInvalid = "false";
  byId("verdict").replaceChildren(element("p", {}, text), ...remarks(validation));
}
