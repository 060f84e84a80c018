/** The layers that the user can switch on and off, and the background maps. */

import * as L from "./leaflet.js";
import { byId, capitalized, element, setText } from "./dom.js";
import { boundsOnMap } from "./geometry.js";
import { Tiles } from "./tiles.js";

/** @import {Hello, Scene} from "./types.js" */

export class LayerList {
  /** @type {Map<string, {layer: L.LayerGroup, row: HTMLElement}>} */
  #layers = new Map();
  /** @type {{box: HTMLInputElement, template: string, tiles?: Tiles}[]} */
  #backgrounds = [];

  /**
   * Tile requests tell their server where the site is, so only --tiles switches any on.
   * @param {L.Map} map
   * @param {Hello} hello
   * @param {() => void} onChange
   */
  constructor(map, { tiles, openstreetmap }, onChange) {
    this.map = map;
    this.onChange = onChange;
    this.openstreetmap = openstreetmap;
    for (const [label, template] of [
      ["Background map", tiles],
      ["OpenStreetMap", openstreetmap],
    ]) {
      if (!label || !template) continue;
      const box = element("input", { type: "checkbox", checked: template === tiles });
      box.onchange = () => this.#showBackgrounds();
      const title = `This tells ${new URL(template).host} where your site is`;
      byId("backgrounds").append(element("label", { title }, box, label));
      this.#backgrounds.push({ box, template });
    }
    this.unplaced = element("p", { className: "muted" }, "A background needs a coordinate system.");
    byId("backgrounds").append(this.unplaced);
  }

  get hasBackground() {
    return this.#backgrounds.some(({ box, tiles }) => box.checked && tiles);
  }

  /**
   * An emptied layer, which is listed only while it is `isUsed`.
   * @param {string} label
   * @param {string | Element} symbol A class, or a picture.
   */
  fresh(label, symbol, isUsed = true, isShown = true) {
    let known = this.#layers.get(label);
    if (!known) {
      const layer = L.layerGroup();
      const box = element("input", { type: "checkbox", checked: isShown });
      box.onchange = () => {
        this.map[box.checked ? "addLayer" : "removeLayer"](layer);
        this.onChange();
      };
      const sample =
        typeof symbol === "string" ? element("span", { className: `symbol ${symbol}` }) : symbol;
      known = {
        layer,
        row: element("label", {}, box, sample, label.includes(".") ? label : capitalized(label)),
      };
      byId("overlays").append(known.row);
      this.#layers.set(label, known);
      if (isShown) layer.addTo(this.map);
    }
    known.row.hidden = !isUsed;
    return known.layer.clearLayers();
  }

  /** @param {Iterable<string>} labels */
  drop(labels) {
    for (const label of labels) this.fresh(label, "", false);
  }

  /** @param {string} label */
  isShown(label) {
    const known = this.#layers.get(label);
    return Boolean(known && !known.row.hidden && this.map.hasLayer(known.layer));
  }

  /** @param {Scene} scene */
  locate({ to_mercator: toMercator, view, coordinates }) {
    setText("credit", coordinates);
    this.unplaced.hidden = Boolean(toMercator);
    for (const background of this.#backgrounds) {
      background.tiles?.remove();
      background.tiles = toMercator
        ? new Tiles(background.template, toMercator, boundsOnMap(view).pad(2))
        : undefined;
      background.box.disabled = !toMercator;
    }
    this.#showBackgrounds();
  }

  #showBackgrounds() {
    for (const { box, template, tiles } of this.#backgrounds) {
      if (tiles) this.map[box.checked ? "addLayer" : "removeLayer"](tiles);
      if (template === this.openstreetmap) byId("osm").hidden = !(tiles && box.checked);
    }
    this.onChange();
  }
}
