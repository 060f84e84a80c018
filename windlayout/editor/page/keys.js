/** The keyboard. */

import { byId, isTyped } from "./dom.js";
import { showMessage } from "./figures.js";

/** @import {Editor} from "./editor.js" */
/** @import {Point} from "./types.js" */
/** @typedef {(() => unknown) | undefined} Action */

/** @type {Record<string, Point>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
/** @type {Record<string, string>} */
const MODES = { a: "add", b: "boundary", e: "zone", m: "measure" };
const NUDGE_M = { plain: 10, shift: 100, alt: 1 };
const PAN_PX = 80;

/** @param {Editor} editor */
export function connectKeys(editor) {
  document.addEventListener("keydown", (event) => {
    const action = actionFor(editor, event);
    if (!action) return;
    event.preventDefault();
    action();
  });
  // A key that is held down makes one move, as a drag does.
  document.addEventListener("keyup", ({ key }) => key in ARROWS && editor.drop());
  window.addEventListener("blur", () => editor.drop());
}

/** @param {string} id */
const pressing = (id) => () => byId(id).click();

/**
 * @param {Editor} editor
 * @param {KeyboardEvent} event
 * @returns {Action}
 */
function actionFor(editor, event) {
  const { target, key } = event;
  const input =
    target instanceof HTMLInputElement && ["text", "search"].includes(target.type) ? target : null;
  if (event.ctrlKey || event.metaKey) return shortcut(editor, event, input);
  if (key === "Escape" && document.querySelector(":popover-open")) return undefined;
  if (key === "Escape" && input) {
    return input.type === "search"
      ? undefined
      : () => {
          input.value = input.defaultValue;
          input.blur();
        };
  }
  if (key === "Escape") return () => cancel(editor);
  if (
    target instanceof HTMLSelectElement ||
    (target instanceof HTMLInputElement && (input || key in ARROWS))
  )
    return undefined;
  return key in ARROWS ? () => onArrow(editor, event) : plainKey(editor, event);
}

/**
 * @param {Editor} editor
 * @param {KeyboardEvent} event
 * @param {HTMLInputElement | null} input
 * @returns {Action}
 */
function shortcut(editor, { key, shiftKey }, input) {
  const letter = key.toLowerCase();
  if (letter === "s") {
    return () => {
      input?.blur(); // That applies what was typed.
      if (!editor.held) byId(shiftKey ? "save-project" : "save").click();
    };
  }
  if (editor.held || (input && isTyped(input))) return undefined;
  if (letter === "a" && !input)
    return () => editor.select({ turbines: editor.state?.turbines.map(({ number }) => number) });
  if (letter === "z" && !shiftKey && editor.tools.isDrawing)
    return () => editor.tools.outline.takeBack();
  const id = { z: shiftKey ? "redo" : "undo", y: "redo" }[letter];
  return id ? pressing(id) : undefined;
}

/**
 * @param {Editor} editor
 * @param {KeyboardEvent} event
 * @returns {Action}
 */
function plainKey(editor, { key, altKey, target }) {
  const { tools, turbines, site } = editor;
  if (altKey || editor.held) return undefined;
  if (key === "Enter") {
    const best = editor.overlays.placement.answer?.best;
    if (target instanceof HTMLButtonElement) return undefined;
    if (tools.isDrawing) return () => tools.finish();
    return tools.mode === "add" && best ? () => editor.add(best) : undefined;
  }
  if (key === "Delete" || key === "Backspace") {
    if (tools.isDrawing) return () => tools.outline.takeBack();
    if (turbines.length) return pressing("delete");
    return byId("remove-shape").offsetParent ? pressing("remove-shape") : undefined;
  }
  if (key === "+" || key === "-")
    return () => site.map.setZoom(site.map.getZoom() + (key === "+" ? 1 : -1));
  if (key.toLowerCase() === "l" && turbines.length) return pressing("lock");
  const tool = tools.buttons.find(({ dataset }) => dataset.mode === MODES[key.toLowerCase()]);
  return tool && (() => tool.click());
}

/** @param {Editor} editor */
function cancel(editor) {
  if (editor.handles.cancel()) return;
  if (editor.held) editor.endPreview();
  else if (editor.tools.mode !== "select") editor.tools.setMode("select");
  else if (Object.keys(editor.selected).length) editor.select({});
  else editor.rose.pick(null);
}

/**
 * @param {Editor} editor
 * @param {KeyboardEvent} event
 */
function onArrow(editor, { key, shiftKey, altKey }) {
  const [east, north] = ARROWS[key];
  const { turbines } = editor;
  if (!turbines.length) return void editor.site.map.panBy([east * PAN_PX, -north * PAN_PX]);
  const locked = turbines.find((one) => one.is_locked);
  if (locked) return showMessage(`Turbine ${locked.name} is locked`, false);
  if (!editor.canEdit) return;
  const stepM = NUDGE_M[shiftKey ? "shift" : altKey ? "alt" : "plain"];
  const [x, y] = editor.markers.placeOf(turbines[0].number);
  editor.preview(
    turbines.map(({ number }) => number),
    [x + east * stepM, y + north * stepM],
  );
}
