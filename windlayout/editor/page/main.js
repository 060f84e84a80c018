/** Starts the editor, and connects its buttons, the map and the keyboard to it. */

import { byId, control, formatted, setText } from "./dom.js";
import { offerDownloads } from "./downloads.js";
import { Editor } from "./editor.js";
import { showMessage } from "./figures.js";
import { onSite, projected } from "./geometry.js";
import { ask, joinSession } from "./server.js";
import { connectTabs } from "./tabs.js";

/** @import {Point, Scene} from "./types.js" */

/** @type {Record<string, Point>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const NUDGE_M = { plain: 10, shift: 100, alt: 1 };
const PAN_PX = 80;

// The cookie has the token now, and a screenshot or a shared address should not.
history.replaceState(null, "", "/");

/** @type {Scene} */
const scene = await ask("scene").catch((error) => {
  showMessage(error.message, true);
  throw error;
});
joinSession(scene.session);
const editor = new Editor(scene);
const { map } = editor.site;

showScene();
connectTabs();
offerDownloads(scene.formats);
connectButtons();
connectLists();
connectMap();
connectKeys();
editor.link.follow();

function showScene() {
  document.title = `${scene.name} – windlayout`;
  setText("name", scene.name);
  setText("subtitle", scene.subtitle);
  control("effort").value = scene.effort;
  control("objective").value = scene.objective;
  byId("objective").hidden = !scene.has_costs;
  byId("route").hidden = !scene.substations.length;
  byId("costs").hidden = !scene.has_costs && !scene.substations.length;
  for (const unit of byId("coordinates").querySelectorAll("i")) unit.textContent = scene.unit;
}

function connectButtons() {
  /** @param {"add" | "draw"} mode */
  const toggle = (mode) => editor.setMode(editor.mode === mode ? "select" : mode);
  /** @type {Record<string, () => unknown>} */
  const actions = {
    add: () => toggle("add"),
    draw: () => toggle("draw"),
    finish: finishZone,
    optimize: () =>
      editor.command("optimize", {
        effort: control("effort").value,
        objective: control("objective").value,
      }),
    lock: () =>
      editor.command("lock", {
        turbine: editor.turbine?.number,
        is_locked: !editor.turbine?.is_locked,
      }),
    delete: () => editor.command("delete", { turbine: editor.turbine?.number }),
    "remove-zone": () => editor.command("remove-zone", { key: editor.selected.zone }),
    afresh: () => editor.command("restore", { name: editor.state?.saved[0].name }),
    dismiss: () => showMessage("", false),
  };
  for (const name of ["undo", "redo", "stop", "save", "route", "continue"]) {
    actions[name] = () => editor.command(name);
  }
  for (const [id, action] of Object.entries(actions)) byId(id).onclick = action;
  byId("type").hidden = scene.types.length < 2;
  byId("type").append(...scene.types.map((name, kind) => new Option(name, String(kind))));
  control("type").onchange = () =>
    editor.command("retype", {
      turbine: editor.turbine?.number,
      kind: Number(control("type").value),
    });
  control("x").onchange = control("y").onchange = moveToTyped;
}

function moveToTyped() {
  const { turbine } = editor;
  if (!turbine) return;
  const inputs = [control("x"), control("y")];
  // The coordinate that was not typed keeps the digits that are not shown.
  const typed = inputs.map(({ value, defaultValue }, axis) => {
    return value === defaultValue ? turbine.user_xy[axis] : numberIn(value);
  });
  if (typed.every(Number.isFinite)) {
    turbine.user_xy = [typed[0], typed[1]];
    editor.command("move", { turbine: turbine.number, user_xy: typed });
  } else
    showMessage("A coordinate must be a number without thousands separators, such as 1250.5", true);
  for (const input of inputs) input.defaultValue = input.value;
  editor.render();
}

/** @param {string} text In metres, 1,250 could mean either of two numbers. */
function numberIn(text) {
  const isAmbiguous = scene.unit !== "°" && /,\d{3}$/.test(text.trim());
  return text.trim() && !isAmbiguous ? Number(text.replace(",", ".").replace("−", "-")) : NaN;
}

function finishZone() {
  const { corners } = editor.outline;
  if (corners.length < 3)
    return showMessage("An exclusion zone needs at least three corners", false);
  editor.setMode("select");
  editor.command("draw-zone", { corners });
}

function connectLists() {
  document.querySelector("aside")?.addEventListener("click", ({ target }) => {
    const holders =
      "[data-turbine], [data-sort], [data-ghost], [data-restore], [data-remove], [data-zone]";
    const holder = target instanceof Element && target.closest(holders);
    if (!(holder instanceof HTMLElement)) return;
    const { turbine, sort, ghost, restore, remove, zone } = holder.dataset;
    if (turbine) {
      editor.setMode("select");
      editor.select({ turbine: Number(turbine) });
      editor.markers.bringIntoView(Number(turbine));
    }
    if (zone) editor.select({ zone });
    if (sort) editor.sortedBy = Number(sort);
    if (ghost) editor.ghost = editor.ghost === ghost ? null : ghost;
    if (restore) editor.command("restore", { name: restore });
    if (remove) editor.command("remove-zone", { key: remove });
    editor.render();
  });
}

function connectMap() {
  map.on("click", ({ latlng }) => {
    if (editor.mode === "add") editor.add(onSite(latlng));
    else if (editor.mode === "select") editor.select({});
    else if (editor.outline.click(latlng)) finishZone();
  });
  map.on("mousemove", ({ latlng }) => {
    if (editor.held) return setText("pointer", ""); // The panel has the coordinates.
    const xy = onSite(latlng);
    const [x, y] = projected(scene.to_user, xy);
    const inDegrees = scene.unit === "°";
    const place = (inDegrees ? [((x + 540) % 360) - 180, y] : [x, y]).map((value, axis) => {
      return `${"xy"[axis]} ${formatted(value, inDegrees ? 5 : 0)}${inDegrees ? "" : " "}${scene.unit}`;
    });
    setText("pointer", [...place, editor.shading.textAt(xy)].filter(Boolean).join("  ·  "));
    if (editor.mode === "add") editor.preview(null, xy);
    if (editor.mode === "draw") editor.outline.follow(latlng);
  });
  map.on("mouseout", () => {
    setText("pointer", "");
    if (editor.mode === "add") editor.endPreview();
  });
}

function connectKeys() {
  document.addEventListener("keydown", (event) => {
    const { target, key } = event;
    const isText = target instanceof HTMLInputElement && target.type === "text";
    if (isText || target instanceof HTMLSelectElement) return;
    const action =
      event.ctrlKey || event.metaKey
        ? shortcut(event)
        : key in ARROWS
          ? () => onArrow(event)
          : plainKey(event);
    if (!action) return;
    event.preventDefault();
    action();
  });
  // A key that is held down makes one move, as a drag does.
  document.addEventListener("keyup", ({ key }) => key in ARROWS && editor.drop());
  window.addEventListener("blur", () => editor.drop());
}

/** @param {string} id */
function pressing(id) {
  return () => byId(id).click();
}

/** @param {KeyboardEvent} event */
function shortcut({ key, shiftKey }) {
  const id = { z: shiftKey ? "redo" : "undo", y: "redo", s: "save" }[key.toLowerCase()];
  return id && !editor.held ? pressing(id) : undefined;
}

/**
 * @param {KeyboardEvent} event
 * @returns {(() => unknown) | undefined}
 */
function plainKey({ key, altKey }) {
  const { mode, turbine, selected } = editor;
  const best = editor.overlays.placement.raster?.best;
  if (altKey || editor.held) return undefined;
  if (key === "Escape" && !byId("downloads").matches(":popover-open")) return onEscape;
  if (key === "Enter")
    return mode === "draw"
      ? finishZone
      : mode === "add" && best
        ? () => editor.add(best)
        : undefined;
  if (key === "Delete" || key === "Backspace") {
    if (mode === "draw") return () => editor.outline.takeBack();
    return turbine ? pressing("delete") : selected.zone ? pressing("remove-zone") : undefined;
  }
  if (key === "+" || key === "-") return () => map.setZoom(map.getZoom() + (key === "+" ? 1 : -1));
  const id = { a: "add", e: "draw", l: turbine && "lock" }[key.toLowerCase()];
  return id ? pressing(id) : undefined;
}

function onEscape() {
  if (editor.mode !== "select") editor.setMode("select");
  else if (editor.turbine || editor.selected.zone) editor.select({});
  else editor.rose.pick(null);
}

/** @param {KeyboardEvent} event */
function onArrow({ key, shiftKey, altKey }) {
  const [east, north] = ARROWS[key];
  const { turbine } = editor;
  if (!turbine) return void map.panBy([east * PAN_PX, -north * PAN_PX]);
  if (turbine.is_locked) return showMessage(`Turbine ${turbine.name} is locked`, false);
  if (!editor.canEdit) return;
  const stepM = NUDGE_M[shiftKey ? "shift" : altKey ? "alt" : "plain"];
  editor.preview(
    turbine.number,
    editor.markers.nudge(turbine.number, [east * stepM, north * stepM]),
  );
}
