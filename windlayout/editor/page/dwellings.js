/** The dwellings on the map. Each limit that one is at or over has its own mark. */

import * as L from "./leaflet.js";
import { capitalized, element } from "./dom.js";
import { onMap, onSite } from "./geometry.js";

/** @import {LayerList} from "./layer-list.js" */
/** @import {Drawn, Dwelling, Point} from "./types.js" */

const SIGNS = { under: "", at: "=", over: "!" };
/** From this many pixels to a metre on, there is room for every name. */
const CLOSE = 0.25;

export class Dwellings {
  /** @type {{marker: L.Marker, dwelling: Dwelling, shown: string}[]} */
  #houses = [];
  #placed = "";

  /**
   * @param {L.Map} map
   * @param {LayerList} layers
   * @param {{select: (shape: Drawn) => void, move: (shape: Drawn, xy: Point) => Promise<unknown>}} handlers
   */
  constructor(map, layers, handlers) {
    this.layers = layers;
    this.handlers = handlers;
    map.on("zoomend", () =>
      map.getContainer().classList.toggle("is-close", 2 ** map.getZoom() > CLOSE),
    );
  }

  /**
   * @param {Dwelling[]} dwellings
   * @param {Drawn[]} drawn Those that were placed by hand can be dragged.
   */
  show(dwellings, drawn) {
    const own = drawn.filter(({ key }) => key === "dwellings");
    const placed = JSON.stringify([dwellings.map(({ xy, label }) => [xy, label]), own]);
    if (placed !== this.#placed) {
      this.#placed = placed;
      const layer = this.layers.fresh("dwellings", "dwelling", dwellings.length > 0);
      this.#houses = dwellings.map((dwelling) =>
        this.#house(
          dwelling,
          own.find(({ name }) => name === dwelling.name),
        ),
      );
      for (const { marker } of this.#houses) marker.addTo(layer);
    }
    this.#houses.forEach((house, at) => {
      house.dwelling = dwellings[at];
      if (house.marker.isPopupOpen()) house.marker.getPopup()?.update();
      mark(house);
    });
  }

  /** @param {Point} xy */
  openAt([x, y]) {
    const isThere = (/** @type {Point} */ [east, north]) => Math.hypot(east - x, north - y) < 0.1;
    this.#houses.find(({ dwelling }) => isThere(dwelling.xy))?.marker.openPopup();
  }

  /**
   * @param {Dwelling} dwelling
   * @param {Drawn | undefined} shape
   */
  #house(dwelling, shape) {
    const icon = L.divIcon({ className: "house", iconSize: [13, 13] });
    const marker = L.marker(onMap(dwelling.xy), {
      icon,
      draggable: Boolean(shape),
      keyboard: false,
      zIndexOffset: -5e3,
    });
    const house = { marker, dwelling, shown: "" };
    marker.bindPopup(() => card(house.dwelling), { autoPanPadding: [20, 60] });
    marker.on("add", () => {
      house.shown = "";
      mark(house);
    });
    if (shape) {
      marker.on("click", () => this.handlers.select(shape));
      marker.on("dragend", async () => {
        if (await this.handlers.move(shape, onSite(marker.getLatLng())))
          marker.setLatLng(onMap(dwelling.xy));
      });
    }
    return house;
  }
}

/** @param {{marker: L.Marker, dwelling: Dwelling, shown: string}} house */
function mark(house) {
  const node = house.marker.getElement();
  const { limits, label, name } = house.dwelling;
  const reached = limits.filter(({ state }) => state !== "under");
  const shown = `${label}${reached.map((one) => `, ${one.state} its ${one.name} limit`).join("")}`;
  if (!node || shown === house.shown) return;
  house.shown = shown;
  node.role = "button";
  node.ariaLabel = node.title = capitalized(shown);
  for (const state of ["at", "over"])
    node.classList.toggle(
      state,
      reached.some((one) => one.state === state),
    );
  const marks = reached.map((one) =>
    element("b", { className: one.state }, one.name[0].toUpperCase() + SIGNS[one.state]),
  );
  node.replaceChildren(
    element("span", { className: "marks" }, ...marks),
    element("span", { className: "name" }, name || label),
  );
}

/** @param {Dwelling} dwelling */
function card({ label, limits }) {
  const lines = limits.map(({ name, text, state }) => {
    const verdict = element(
      "b",
      { className: state === "over" ? "broken" : "" },
      `${capitalized(name)}: ${state} the limit`,
    );
    return element("p", {}, verdict, element("br"), text);
  });
  return element("div", {}, element("h3", {}, capitalized(label)), ...lines);
}
