// What the page's parts share: requests, and building elements.

const ROOT = new URL("..", import.meta.url); // the service may be under a path prefix

export const byId = (id) => document.getElementById(id);

/** Text is only ever added as text, so nothing that a user wrote can become markup. */
export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** The warnings and the notes of a job or of a validation. */
export function remarks({ warnings = [], notes = [] }) {
  const list = (className, label, texts) =>
    element("ul", { className }, ...texts.map((text) => element("li", {}, `${label}: ${text}`)));
  return [list("warnings", "Warning", warnings), list("notes", "Note", notes)];
}

export class Problem extends Error {
  constructor({ status, detail, errors = [] }) {
    super(detail);
    Object.assign(this, { status, errors });
  }
}

/** `path` is one of the service's links, or is relative to its root. */
export async function request(path, { headers = {}, ...options } = {}) {
  const key = sessionStorage.getItem("key");
  if (key) headers = { ...headers, Authorization: `Bearer ${key}` };
  const response = await fetch(new URL(path, ROOT), { ...options, headers }).catch(() => {
    throw new Problem({ status: 0, detail: "The service cannot be reached. Is it running?" });
  });
  if (response.ok) return response;
  const plain = { status: response.status, detail: `The service answered ${response.status}.` };
  throw new Problem(await response.json().catch(() => plain));
}

export const read = async (path, options) => (await request(path, options)).json();

/** A handler that shows what goes wrong, and asks for a key if that is the cure. */
export function guarded(action) {
  return async (event) => {
    event?.preventDefault();
    byId("trouble").textContent = "";
    try {
      await action(event);
    } catch (error) {
      const needsKey = error.status === 401;
      const isFirst = needsKey && !sessionStorage.getItem("key");
      byId("trouble").textContent = isFirst ? "This service needs an API key." : error.message;
      byId("trouble").scrollIntoView({ block: "nearest" });
      if (needsKey) {
        byId("key-form").hidden = false;
        byId("key").focus();
      }
    }
  };
}

/** Ignores a second press. A disabled button would lose the keyboard's focus. */
export async function whileBusy(button, action) {
  if (button.ariaDisabled === "true") return;
  button.ariaDisabled = "true";
  try {
    await action();
  } finally {
    button.ariaDisabled = "false";
  }
}
