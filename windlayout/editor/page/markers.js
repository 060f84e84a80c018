/** The turbines on the map. */

import * as L from "./leaflet.js";
import { element } from "./dom.js";
import { onMap, onSite } from "./geometry.js";

/** @import {Modes, Point, Turbine, Violation} from "./types.js" */

/**
 * @typedef {object} Handlers
 * @property {(number: number, isAdded: boolean) => void} select
 * @property {(number: number) => void} grab
 * @property {(number: number, xy: Point) => void} preview
 * @property {() => void} drop
 */

const SIZE_PX = { least: 9, legible: 15, most: 24 };

export class Markers {
  /** @type {Map<number, L.Marker>} */
  #markers = new Map();
  /** @type {L.Marker | null} */
  #dragged = null;

  /**
   * @param {L.Map} map
   * @param {Handlers} handlers
   */
  constructor(map, handlers) {
    this.map = map;
    this.handlers = handlers;
    this.conflicts = L.polyline([], { color: "#d55e00", weight: 2.5, interactive: false }).addTo(
      map,
    );
    this.pitchM = Infinity;
    map.on("zoomend", () => this.#resize());
  }

  /**
   * @param {Turbine[]} turbines
   * @param {number[]} held The turbines that the user is moving, which stay where they are.
   * @param {boolean} canDrag
   */
  show(turbines, held, canDrag) {
    const numbers = new Set(turbines.map((turbine) => turbine.number));
    const hasNewCount = numbers.size !== this.#markers.size;
    for (const [number, marker] of this.#markers) {
      if (numbers.has(number)) continue;
      marker.remove();
      this.#markers.delete(number);
    }
    for (const { number, name, tag, xy, is_locked: isLocked, kind } of turbines) {
      const marker = this.#markers.get(number) ?? this.#add(number, xy);
      showName(marker, number, name, tag);
      if (!held.includes(number) && !marker.getLatLng().equals(onMap(xy)))
        marker.setLatLng(onMap(xy));
      marker.dragging?.[canDrag && !isLocked ? "enable" : "disable"]();
      marker.getElement()?.classList.toggle("is-locked", isLocked);
      marker.getElement()?.classList.toggle("is-other-type", kind > 0);
    }
    if (hasNewCount && turbines.length) this.#measure(turbines);
  }

  /**
   * @param {Violation[]} violations
   * @param {number[]} selected
   */
  mark(violations, selected) {
    const broken = new Set(violations.flatMap((violation) => violation.turbines));
    for (const [number, marker] of this.#markers) {
      marker.getElement()?.classList.toggle("is-broken", broken.has(number));
      marker.getElement()?.classList.toggle("is-selected", selected.includes(number));
    }
    const ends = violations.map(({ turbines, place }) => [
      ...turbines.flatMap((n) => this.#markers.get(n)?.getLatLng() ?? []),
      ...(place ? [onMap(place)] : []),
    ]);
    this.conflicts.setLatLngs(ends.filter((pair) => pair.length === 2));
  }

  /** @param {Modes[]} modes */
  showModes(modes) {
    const tags = new Map(modes.map(({ number, tag }) => [number, tag]));
    for (const [number, marker] of this.#markers) {
      const { dataset } = /** @type {HTMLElement} */ (marker.getElement());
      const tag = tags.get(number) ?? "";
      if (dataset.mode !== tag) dataset.mode = tag;
    }
  }

  /** @returns {Point[]} */
  get places() {
    return [...this.#markers.values()].map((marker) => onSite(marker.getLatLng()));
  }

  /** @param {number} number */
  placeOf(number) {
    return onSite(/** @type {L.Marker} */ (this.#markers.get(number)).getLatLng());
  }

  /**
   * @param {number} number
   * @param {Point} xy
   */
  put(number, xy) {
    const marker = this.#markers.get(number);
    if (marker && marker !== this.#dragged) marker.setLatLng(onMap(xy));
  }

  /** The next `show` makes the marker draggable again. */
  letGo() {
    this.#dragged?.dragging?.disable();
    this.#dragged = null;
  }

  /** @param {Point[]} places */
  bringIntoView(places) {
    for (const xy of places) this.map.panInside(onMap(xy), { padding: [50, 70], animate: false });
  }

  /**
   * @param {number} number
   * @param {Point} xy
   */
  #add(number, xy) {
    const html = element("span", {});
    const icon = L.divIcon({ className: "turbine", html, iconSize: [8, 8] });
    const marker = L.marker(onMap(xy), {
      icon,
      draggable: true,
      autoPanOnFocus: false,
    }).addTo(this.map);
    const node = /** @type {HTMLElement} */ (marker.getElement());
    // The keys act on the selection, so that must be what the keyboard's focus shows.
    node.onkeyup = ({ key }) =>
      ["Tab", "Enter", " "].includes(key) && this.handlers.select(number, false);
    marker.on("click", ({ originalEvent: { shiftKey, ctrlKey, metaKey } }) => {
      this.handlers.select(number, shiftKey || ctrlKey || metaKey);
    });
    marker.on("dragstart", () => {
      this.#dragged = marker;
      this.handlers.grab(number);
    });
    marker.on("drag", () => this.handlers.preview(number, onSite(marker.getLatLng())));
    marker.on("dragend", () => {
      this.#dragged = null;
      this.handlers.drop();
    });
    this.#markers.set(number, marker);
    return marker;
  }

  /**
   * Markers are sized by the usual distance to the nearest turbine.
   * @param {Turbine[]} turbines
   */
  #measure(turbines) {
    const apartM = turbines.slice(0, 100).map(({ xy: [x, y], number }) => {
      const others = turbines.filter((other) => other.number !== number);
      return Math.min(...others.map(({ xy }) => Math.hypot(xy[0] - x, xy[1] - y)));
    });
    this.pitchM = apartM.sort((a, b) => a - b)[apartM.length >> 2] ?? Infinity;
    this.#resize();
  }

  #resize() {
    const size = Math.max(
      SIZE_PX.least,
      Math.min(0.75 * this.pitchM * 2 ** this.map.getZoom(), SIZE_PX.most),
    );
    this.map.getContainer().style.setProperty("--marker", `${Math.round(size)}px`);
    this.map.getContainer().classList.toggle("is-crowded", size < SIZE_PX.legible);
  }
}

/**
 * A short number stands in the marker, and a name or a long number beneath it.
 * @param {L.Marker} marker
 * @param {number} number
 * @param {string} name
 * @param {string} tag
 */
function showName(marker, number, name, tag) {
  const node = /** @type {HTMLElement} */ (marker.getElement());
  const label = `Turbine ${name}`;
  if (node.ariaLabel === label && node.dataset.tag === tag) return;
  node.dataset.tag = tag;
  const fits = name === String(number) && name.length <= 3;
  node.ariaLabel = label;
  node.replaceChildren(element("span", {}, fits ? name : ""));
  if (!fits) node.append(element("small", {}, tag));
}
