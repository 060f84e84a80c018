/** The one raster that shades the map at a time, with its legend. */

import * as L from "./leaflet.js";
import { byId, element, formatted, setText } from "./dom.js";
import { allOnMap, boundsOnMap, encloses, onMap } from "./geometry.js";
import { areaStyle, swatch } from "./patterns.js";

/** @import {Point, Raster} from "./types.js" */

const CLIPPED_PIXELS = 1400;

export class Shading {
  /** @type {{raster: Raster, values: Float32Array} | null} */
  #shown = null;
  /** @type {Raster | null} */
  #hatched = null;

  /** @type {Point[][]} A placement map is cut to it. */
  area = [];

  /**
   * @param {L.Map} map
   * @param {(best: Point) => void} onStar
   */
  constructor(map, onStar) {
    this.onStar = onStar;
    this.picture = L.layerGroup().addTo(map);
    this.hatching = L.layerGroup().addTo(map);
  }

  /** @param {Raster | null} raster */
  show(raster) {
    if (raster === (this.#shown?.raster ?? null)) return;
    this.picture.clearLayers();
    this.#shown = null;
    byId("legend").hidden = !raster;
    if (!raster) return;
    const bytes = Uint8Array.from(atob(raster.values), (character) => character.charCodeAt(0));
    const values = new Float32Array(bytes.buffer);
    const picture = painted(raster, values);
    const canvas = raster.forbidden ? clipped(picture, raster, this.area) : picture;
    const overlay = /** @type {SVGElement} */ (/** @type {unknown} */ (canvas));
    L.svgOverlay(overlay, boundsOnMap(raster.bounds), { pane: "shading" }).addTo(this.picture);
    this.#shown = { raster, values };
    showLegend(raster);
  }

  /** @param {Raster | null} placement */
  hatch(placement) {
    if (placement === this.#hatched) return;
    this.#hatched = placement;
    this.hatching.clearLayers();
    const areas = placement?.forbidden ?? [];
    const kinds = areas.map(({ label }) =>
      element("span", {}, swatch(label), label === "site" ? "setback, zones" : label),
    );
    byId("legend-kinds").replaceChildren(...(kinds.length ? ["Forbidden:", ...kinds] : []));
    for (const { label, rings } of areas) {
      const passive = { interactive: false, pane: "site" };
      L.polygon(allOnMap(rings), { ...areaStyle(label, 0.6), ...passive }).addTo(this.hatching);
    }
    const best = placement?.best;
    if (!best) return;
    // It is wider than a turbine, so that it shows from under the selected one too.
    const icon = L.divIcon({
      className: "best",
      html: element("span", { ariaHidden: "true" }, "★"),
      iconSize: [36, 36],
    });
    const star = L.marker(onMap(best), { icon, zIndexOffset: 5e4 }).addTo(this.hatching);
    star.on("click", () => this.onStar(best));
    const node = /** @type {HTMLElement} */ (star.getElement());
    node.ariaLabel = node.title = "Move it to the best allowed place";
    node.onkeydown = (event) => {
      if (event.key !== "Enter" && event.key !== " ") return;
      event.stopPropagation();
      this.onStar(best);
    };
  }

  /** @param {Point} point */
  isForbidden(point) {
    return Boolean(this.#hatched?.forbidden?.some(({ rings }) => encloses(rings, point)));
  }

  /** @param {Point} point */
  textAt([x, y]) {
    if (!this.#shown) return "";
    const { raster, values } = this.#shown;
    const [west, south, east, north] = raster.bounds;
    const column = Math.floor(((x - west) / (east - west)) * raster.width);
    const row = Math.floor((((north - y) / (north - south)) * values.length) / raster.width);
    const value = column >= 0 && column < raster.width ? values[row * raster.width + column] : NaN;
    return Number.isFinite(value) ? `${raster.label}: ${tick(raster, value)} ${raster.unit}` : "";
  }
}

/**
 * @param {Raster} raster
 * @param {number} value
 */
function tick({ stops, forbidden }, value) {
  return formatted(value, stops[stops.length - 1] - stops[0] < 25 ? 1 : 0, Boolean(forbidden));
}

/** @param {Raster} raster */
function showLegend(raster) {
  const { stops, colours } = raster;
  setText("legend-title", `${raster.label} (${raster.unit})`.replace(/(, \S+) \(\S+\)$/, "$1"));
  byId("legend-bar").style.background = `linear-gradient(to right, ${colours.join()})`;
  const ticked =
    stops.length % 2 ? stops.filter((_, at) => at % ((stops.length - 1) / 2) === 0) : stops;
  byId("legend-ticks").replaceChildren(
    ...ticked.map((stop) => element("span", {}, tick(raster, stop))),
  );
  setText("legend-note", raster.caption ?? "");
}

/**
 * @param {Raster} raster
 * @param {Float32Array} values
 */
function painted({ width, stops, colours }, values) {
  const image = new ImageData(width, values.length / width);
  const rgb = colours.map((hex) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16)));
  values.forEach((value, pixel) => {
    if (Number.isNaN(value)) return;
    let at = 1;
    while (at < stops.length - 1 && value > stops[at]) at++;
    const share = Math.max(0, Math.min(1, (value - stops[at - 1]) / (stops[at] - stops[at - 1])));
    for (let channel = 0; channel < 3; channel++) {
      image.data[4 * pixel + channel] =
        rgb[at - 1][channel] * (1 - share) + rgb[at][channel] * share;
    }
    image.data[4 * pixel + 3] = 225;
  });
  const canvas = element("canvas", { width, height: image.height });
  canvas.getContext("2d")?.putImageData(image, 0, 0);
  return canvas;
}

/**
 * @param {HTMLCanvasElement} picture
 * @param {Raster} raster
 * @param {Point[][]} area
 */
function clipped(picture, { bounds: [west, south, east, north] }, area) {
  const scale = CLIPPED_PIXELS / Math.max(east - west, north - south);
  const [width, height] = [east - west, north - south].map((side) => Math.ceil(side * scale));
  const canvas = element("canvas", { width, height });
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  for (const ring of area) {
    ring.forEach(([x, y], at) =>
      context[at ? "lineTo" : "moveTo"]((x - west) * scale, (north - y) * scale),
    );
  }
  context.clip("evenodd");
  context.drawImage(picture, 0, 0, width, height);
  return canvas;
}
