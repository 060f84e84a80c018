/** The header, and the notices over the map. */

import { byId, control, setText } from "./dom.js";
import { offerDownloads } from "./downloads.js";

/** @import {Editor} from "./editor.js" */
/** @import {Scene, State} from "./types.js" */

/**
 * @param {Scene} scene
 * @param {Scene | null} before
 */
export function showScene(scene, before) {
  document.title = `${scene.name} – windlayout`;
  setText("name", scene.name);
  setText("subtitle", scene.subtitle);
  if (scene.effort !== before?.effort) control("effort").value = scene.effort;
  if (scene.objective !== before?.objective) control("objective").value = scene.objective;
  if (!scene.has_costs) control("objective").value = "energy";
  byId("objective").hidden = !scene.has_costs;
  byId("route").hidden = !scene.substations.length;
  byId("costs").hidden = !scene.has_costs && !scene.substations.length;
  offerDownloads(scene.formats);
}

/**
 * @param {Editor} editor
 * @param {State} state
 */
export function showControls({ canEdit, canChange, scene, tools }, state) {
  const canStop = Boolean(state.job?.can_stop);
  for (const id of ["optimize", "effort", "objective", "route", "save", "download"])
    control(id).disabled = !canEdit;
  for (const id of ["save-project", "leave"]) control(id).disabled = !canChange;
  for (const [id, label] of Object.entries({ undo: state.undo, redo: state.redo })) {
    control(id).disabled = !(canChange && label);
    control(id).title = label ?? "";
  }
  if (document.activeElement === byId(canStop ? "optimize" : "stop")) {
    queueMicrotask(() => byId(canStop ? "stop" : "optimize").focus());
  }
  byId("optimize").hidden = canStop;
  byId("stop").hidden = !canStop;
  byId("continued").hidden = !state.is_continued;
  byId("unsaved").hidden = state.is_saved;
  const needsSite = state.needs.some(({ key }) => key === "boundary");
  byId("blank").hidden =
    !needsSite || tools.mode !== "select" || Boolean(scene?.crs || scene?.references.length);
}

/**
 * @param {Editor} editor
 * @param {State} state
 */
export function showStatus(
  { lost, tools },
  { job, status, turbines, needs, is_scored: isScored, is_ready: isReady },
) {
  const isWhole = !needs.some((need) => need.is_required);
  let working = "";
  if (job) working = [job.title, job.activity].filter(Boolean).join(": ");
  else if (isWhole && !isScored && !turbines.length) working = "Spreading the turbines…";
  else if (isWhole && !isReady) working = "Getting ready…";
  const text = lost || status || working || tools.hint;
  byId("status").hidden = !text;
  byId("status").classList.toggle("is-working", Boolean(job));
  setText("status-text", text);
  byId("progress").hidden = Boolean(lost) || !(status || working);
  if (job?.fraction) byId("progress").setAttribute("value", String(job.fraction));
  else byId("progress").removeAttribute("value");
}
