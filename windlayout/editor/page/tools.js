/** What the pointer does on the map in each mode, and what it says of the place under it. */

import * as L from "./leaflet.js";
import { byId, capitalized, formatted, setText } from "./dom.js";
import { showMessage } from "./figures.js";
import { onSite, projected } from "./geometry.js";
import { Outline } from "./outline.js";
import { Latest } from "./server.js";

/** @import {Editor} from "./editor.js" */
/** @import {Point} from "./types.js" */
/** @typedef {"select" | "box" | "add" | "boundary" | "zone" | "line" | "dwelling" | "substation" | "measure"} Mode */

const CORNERS = "Backspace takes one back, and Esc cancels.";
/** @type {Record<Mode, string>} */
const HINTS = {
  select: "",
  box: "Drag a box around the turbines. Esc cancels.",
  add: "Click to add a turbine. Esc cancels.",
  boundary: `Click each corner of the site. ${CORNERS}`,
  zone: `Click each corner of the zone. ${CORNERS}`,
  line: `Click along the road or the line. ${CORNERS}`,
  dwelling: "Click where the dwelling stands. Esc cancels.",
  substation: "Click where the substation stands. Esc cancels.",
  measure: "Click two places. A click on a turbine takes its centre. Esc ends it.",
};
const SNAP_PX = 12;
const REST_MS = 120;

export class Tools {
  /** @type {Mode} */
  mode = "select";
  #why = new Latest();
  #resting = 0;
  #isBoxEnding = false;

  /** @param {Editor} editor */
  constructor(editor) {
    this.editor = editor;
    this.map = editor.site.map;
    this.outline = new Outline(this.map);
    this.buttons = [...byId("tools").querySelectorAll("button")].filter((one) => one.dataset.mode);
    for (const button of this.buttons) {
      const mode = /** @type {Mode} */ (button.dataset.mode);
      button.onclick = () => this.setMode(this.mode === mode ? "select" : mode);
    }
    byId("more-tools").onclick = () => {
      const { left, bottom } = byId("more-tools").getBoundingClientRect();
      Object.assign(byId("tool-menu").style, { left: `${left}px`, top: `${bottom + 3}px` });
    };
    byId("finish").onclick = () => this.finish();
    this.map.on("click", ({ latlng }) => this.#click(latlng));
    this.map.on("mousemove", (event) => this.#hover(event));
    this.map.on("mouseout", () => {
      setText("pointer", "");
      this.#hideReasons();
      if (this.mode === "add") editor.endPreview();
    });
    byId("map").addEventListener("mousedown", (event) => this.#beginBox(event), true);
  }

  get isDrawing() {
    return ["boundary", "zone", "line"].includes(this.mode);
  }

  get hint() {
    const hasStar = this.mode === "add" && this.editor.overlays.placement.answer?.best;
    return hasStar
      ? "Click to add a turbine, or press Enter for the star. Esc cancels."
      : HINTS[this.mode];
  }

  /** @param {Mode} mode */
  setMode(mode) {
    const { editor } = this;
    this.mode = mode;
    byId("tool-menu").togglePopover(false);
    this.outline.begin(mode === "boundary" || mode === "zone", editor.scene?.rotor_m ?? null);
    if (mode !== "select") editor.selected = {};
    // Enter must then finish the shape, and not press the tool's button again.
    if (this.buttons.some((button) => button === document.activeElement)) byId("map").focus();
    editor.endPreview();
  }

  show() {
    const { canEdit, canChange, scene } = this.editor;
    for (const button of this.buttons) {
      const { mode = "" } = button.dataset;
      button.ariaPressed = String(mode === this.mode);
      if (mode === "add" || mode === "box") button.disabled = !canEdit;
      else if (mode === "measure") button.disabled = !scene;
      else button.disabled = !canChange || (mode !== "boundary" && !scene?.rose);
    }
    byId("map").classList.toggle("is-placing", this.mode !== "select");
    byId("finish").hidden = !this.isDrawing;
  }

  finish() {
    const { corners } = this.outline;
    const kind = this.mode;
    if (corners.length < (kind === "line" ? 2 : 3)) {
      return showMessage(
        kind === "line" ? "A line needs two points" : "An outline needs three corners",
        false,
      );
    }
    this.#draw(kind, corners);
  }

  /**
   * @param {Mode} kind
   * @param {Point[]} corners
   */
  #draw(kind, corners) {
    this.setMode("select");
    this.editor.draw(kind, corners);
  }

  /** @param {L.LatLng} place */
  #click(place) {
    const { editor, mode, outline } = this;
    if (this.#isBoxEnding) return;
    if (mode === "add") editor.add(onSite(place));
    else if (mode === "select") editor.select({});
    else if (mode === "dwelling" || mode === "substation") this.#draw(mode, [onSite(place)]);
    else if (mode === "measure") {
      if (outline.corners.length > 1) outline.begin(false, editor.scene?.rotor_m ?? null);
      outline.click(this.#snapped(place));
    } else if (this.isDrawing && outline.click(place)) this.finish();
  }

  /** @param {L.LatLng} place */
  #snapped(place) {
    const reachM = SNAP_PX / 2 ** this.map.getZoom();
    const { markers, scene } = this.editor;
    const targets = [...markers.places, ...(scene?.dwellings.map(({ xy }) => xy) ?? [])];
    const near = targets.find(([x, y]) => Math.hypot(x - place.lng, y - place.lat) < reachM);
    return near ? L.latLng(near[1], near[0]) : place;
  }

  /** @param {L.LeafletMouseEvent} event */
  #hover({ latlng, containerPoint, originalEvent }) {
    const { editor, outline } = this;
    const { scene } = editor;
    this.#hideReasons();
    if (editor.held || !scene) return setText("pointer", ""); // The panel has the coordinates.
    const xy = onSite(latlng);
    const [x, y] = projected(scene.to_user, xy);
    const inDegrees = scene.unit === "°";
    const place = (inDegrees ? [((x + 540) % 360) - 180, y] : [x, y]).map((value, axis) => {
      return `${"xy"[axis]} ${formatted(value, inDegrees ? 5 : 0)}${inDegrees ? "" : " "}${scene.unit}`;
    });
    setText("pointer", [...place, editor.shading.textAt(xy)].filter(Boolean).join("  ·  "));
    if (this.mode === "add") editor.preview([], xy);
    if (this.isDrawing) outline.follow(latlng);
    if (this.mode === "measure" && outline.corners.length < 2)
      outline.follow(this.#snapped(latlng));
    const isOnMarker =
      originalEvent.target instanceof Element &&
      originalEvent.target.closest(".leaflet-marker-icon");
    if (!isOnMarker && editor.shading.isForbidden(xy)) {
      this.#resting = setTimeout(() => this.#showReasons(xy, containerPoint), REST_MS);
    }
  }

  /**
   * @param {Point} xy
   * @param {L.Point} pixel
   */
  #showReasons(xy, { x, y }) {
    this.#why.ask("why", { turbines: this.editor.selected.turbines ?? [], xy }, ({ reasons }) => {
      const lines = reasons.length
        ? ["Forbidden here:", ...reasons.map(capitalized)]
        : ["At a limit, within the map's accuracy"];
      const card = byId("why");
      setText("why", lines.join("\n"));
      card.hidden = false;
      const size = this.map.getSize();
      card.style.left = "0";
      card.style.left = `${Math.max(0, Math.min(x + 14, size.x - card.offsetWidth - 6))}px`;
      card.style.top = `${y + card.offsetHeight + 50 > size.y ? y - card.offsetHeight - 12 : y + 18}px`;
    });
  }

  #hideReasons() {
    clearTimeout(this.#resting);
    this.#why.cancel();
    byId("why").hidden = true;
  }

  /** @param {MouseEvent} event */
  #beginBox(event) {
    const { map, editor } = this;
    const isOnControl =
      event.target instanceof Element &&
      event.target.closest(".leaflet-marker-icon, .leaflet-control");
    const isBox = this.mode === "box" || (this.mode === "select" && event.shiftKey);
    if (!isBox || isOnControl || event.button) return;
    event.stopPropagation();
    event.preventDefault();
    const from = map.mouseEventToLatLng(event);
    const box = L.rectangle(L.latLngBounds(from, from), {
      color: "#0072b2",
      weight: 1,
      interactive: false,
    }).addTo(map);
    const dragging = new AbortController();
    const { signal } = dragging;
    signal.onabort = () => box.remove();
    addEventListener(
      "mousemove",
      (moved) => box.setBounds(L.latLngBounds(from, map.mouseEventToLatLng(moved))),
      { signal },
    );
    addEventListener("keydown", ({ key }) => key === "Escape" && dragging.abort(), { signal });
    const end = () => {
      const inside =
        editor.state?.turbines.filter(({ xy: [x, y] }) => box.getBounds().contains([y, x])) ?? [];
      const earlier = editor.selected.turbines ?? [];
      dragging.abort();
      this.#isBoxEnding = true; // The click that follows must not drop the selection.
      setTimeout(() => (this.#isBoxEnding = false));
      this.setMode("select");
      editor.select({
        turbines: [...new Set([...earlier, ...inside.map(({ number }) => number)])],
      });
    };
    addEventListener("mouseup", end, { signal });
  }
}
