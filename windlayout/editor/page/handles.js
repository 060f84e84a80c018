/** What the user can drag beside turbines: substations, and the corners of a drawn shape. */

import * as L from "./leaflet.js";
import { whenChanged } from "./dom.js";
import { onMap, onSite } from "./geometry.js";

/** @import {LayerList} from "./layer-list.js" */
/** @import {Drawn, Point} from "./types.js" */

/**
 * @typedef {object} Handlers
 * @property {(name: string, request: object) => Promise<unknown>} command
 * @property {(index: number) => void} selectSubstation
 */

export class Handles {
  /** Counts the drags, so that one that was refused or cancelled is drawn as it was. */
  #drags = 0;
  /** @type {L.Marker | null} */
  #dragged = null;
  #redraw = () => {};

  /**
   * @param {L.Map} map
   * @param {LayerList} layers
   * @param {Handlers} handlers
   */
  constructor(map, layers, handlers) {
    this.layers = layers;
    this.handlers = handlers;
    this.corners = L.layerGroup().addTo(map);
  }

  /**
   * @param {Point[]} substations
   * @param {number | undefined} selected
   * @param {Drawn | undefined} shape
   * @param {boolean} canDrag
   */
  show(substations, selected, shape, canDrag) {
    this.#redraw = () => {
      if (this.#dragged) return;
      this.#showSubstations(substations, selected, canDrag, this.#drags);
      this.#showCorners(canDrag && shape?.key !== "dwellings" ? shape : undefined, this.#drags);
    };
    this.#redraw();
  }

  /** End a drag without its effect, and say whether there was one. */
  cancel() {
    const marker = this.#dragged;
    if (!marker) return false;
    this.#dragged = null;
    marker.dragging?.disable();
    this.#drags += 1;
    this.#redraw();
    return true;
  }

  /**
   * @param {L.Marker} marker
   * @param {(xy: Point) => Promise<unknown>} onDrop
   */
  #draggable(marker, onDrop) {
    marker.on("dragstart", () => (this.#dragged = marker));
    marker.on("dragend", async () => {
      if (this.#dragged !== marker) return;
      const refusal = await onDrop(onSite(marker.getLatLng()));
      this.#dragged = null;
      this.#drags += refusal ? 1 : 0;
      this.#redraw();
    });
    return marker;
  }

  #showSubstations = whenChanged(
    (
      /** @type {Point[]} */ places,
      /** @type {number | undefined} */ selected,
      /** @type {boolean} */ draggable,
      /** @type {number} */ _drags,
    ) => {
      const layer = this.layers.fresh("substations", "substation", places.length > 0);
      places.forEach((xy, index) => {
        const className = `symbol substation${index === selected ? " is-selected" : ""}`;
        const icon = L.divIcon({ className, iconSize: [18, 18] });
        const marker = L.marker(onMap(xy), { icon, draggable, title: `Substation ${index + 1}` });
        marker.on("click", () => this.handlers.selectSubstation(index));
        this.#draggable(marker, (to) =>
          this.handlers.command("move-substation", { index, xy: to }),
        ).addTo(layer);
      });
    },
  );

  /** A round handle between two corners adds one, and a right click on a corner removes it. */
  #showCorners = whenChanged(
    (/** @type {Drawn | undefined} */ shape, /** @type {number} */ _drags) => {
      this.corners.clearLayers();
      if (!shape) return;
      const { id, corners, is_area: isArea } = shape;
      const style = {
        color: "#1c2733",
        weight: 1.5,
        dashArray: "5 4",
        fill: false,
        interactive: false,
      };
      const sketch = (isArea ? L.polygon([], style) : L.polyline([], style))
        .setLatLngs(corners.map(onMap))
        .addTo(this.corners);
      /** @param {Point[]} changed */
      const reshape = (changed) => this.handlers.command("reshape", { id, corners: changed });
      /**
       * @param {Point} xy
       * @param {string} title
       * @param {(to: Point) => Point[]} moved
       */
      const handle = (xy, title, moved, isMiddle = false) => {
        const icon = L.divIcon({
          className: `corner${isMiddle ? " is-middle" : ""}`,
          iconSize: [11, 11],
        });
        const marker = L.marker(onMap(xy), {
          icon,
          title,
          draggable: true,
          keyboard: false,
          zIndexOffset: 2e5,
        });
        marker.on("drag", () => sketch.setLatLngs(moved(onSite(marker.getLatLng())).map(onMap)));
        return this.#draggable(marker, (to) => reshape(moved(to))).addTo(this.corners);
      };
      corners.forEach((xy, at) => {
        const corner = handle(xy, `Corner ${at + 1}`, (to) => corners.with(at, to));
        corner.on("contextmenu", () => reshape(corners.toSpliced(at, 1)));
        const next = corners[at + 1] ?? (isArea && corners[0]);
        if (!next) return;
        /** @type {Point} */
        const middle = [(xy[0] + next[0]) / 2, (xy[1] + next[1]) / 2];
        handle(middle, "Drag to add a corner", (to) => corners.toSpliced(at + 1, 0, to), true);
      });
    },
  );
}
