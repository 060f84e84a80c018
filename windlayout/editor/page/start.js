/** The start page: a new project, those of the working folder, and the examples. */

import { byId, capitalized, element, ignoreDoubleClicks, setText } from "./dom.js";
import { ask, join } from "./server.js";

/** @typedef {{path: string, changed_s: number, is_unsaved: boolean}} Entry */

ignoreDoubleClicks();
const hello = await join().catch(fail);
if (hello) {
  setText("folder", `Projects are kept in the working folder, ${hello.folder}.`);
  list("projects", hello.projects);
  list("runs", hello.runs);
  byId("new").onclick = () => enter("new", {});
  for (const button of byId("examples").querySelectorAll("button")) {
    button.onclick = () => enter("example", { name: button.dataset.example });
  }
  setBusy(false);
}

/**
 * @param {string} id
 * @param {Entry[]} entries
 */
function list(id, entries) {
  byId(id).hidden = !entries.length;
  const items = entries.map(({ path, changed_s: changedS, is_unsaved: isUnsaved }) => {
    const open = element("button", { onclick: () => enter("open", { path }) }, path);
    const when = new Date(1000 * changedS).toLocaleString([], {
      dateStyle: "medium",
      timeStyle: "short",
    });
    const mark = isUnsaved ? [element("span", { className: "tag" }, "unsaved edits")] : [];
    return element("li", {}, open, ...mark, element("span", {}, when));
  });
  byId(id)
    .querySelector("ul")
    ?.append(...items);
}

/**
 * @param {string} name
 * @param {object} request
 */
async function enter(name, request) {
  setBusy(true);
  try {
    await ask(name, request);
    location.reload();
  } catch (error) {
    fail(/** @type {Error} */ (error));
    setBusy(false);
  }
}

/** @param {boolean} isBusy */
function setBusy(isBusy) {
  document.body.classList.toggle("is-busy", isBusy);
  for (const button of document.querySelectorAll("button")) button.disabled = isBusy;
}

/** @param {Error} error */
function fail(error) {
  byId("error").hidden = false;
  setText("error", capitalized(error.message));
}
