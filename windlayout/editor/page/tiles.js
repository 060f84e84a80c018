/** A background map of XYZ tiles, redrawn from Web Mercator onto the site's metres. */

import * as L from "./leaflet.js";
import { element } from "./dom.js";
import { onSite, projected } from "./geometry.js";

/** @import {Polynomial} from "./types.js" */

const PIXELS = 256;
const DEEPEST_ZOOM = 18;

export class Tiles extends L.GridLayer {
  /**
   * @param {string} template
   * @param {Polynomial} toMercator
   * @param {L.LatLngBounds} bounds Where the polynomial holds.
   */
  constructor(template, toMercator, bounds) {
    super({ minZoom: -20, bounds, opacity: 0.75, updateWhenZooming: false });
    this.template = template;
    this.toMercator = toMercator;
  }

  /** @param {L.Coords} coords */
  createTile(coords) {
    const canvas = element("canvas", { width: PIXELS, height: PIXELS });
    const corners = [
      [0, 0],
      [1, 0],
      [0, 1],
      [1, 1],
    ].map(([right, down]) => {
      const pixel = L.point((coords.x + right) * PIXELS, (coords.y + down) * PIXELS);
      return projected(this.toMercator, onSite(L.CRS.Simple.pointToLatLng(pixel, coords.z)));
    });
    const width = Math.hypot(corners[1][0] - corners[0][0], corners[1][1] - corners[0][1]);
    const zoom = Math.max(0, Math.min(Math.round(-Math.log2(width)), DEEPEST_ZOOM));
    const inTiles = corners.map((corner) => corner.map((share) => share * 2 ** zoom));
    const [[x, y], right, down] = inTiles;
    // Across one tile the projection is as good as affine.
    const steps = [right[0] - x, right[1] - y, down[0] - x, down[1] - y].map(
      (step) => step / PIXELS,
    );
    const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    context.setTransform(new DOMMatrix([...steps, 0, 0]).inverse());
    const [columns, rows] = [0, 1].map((axis) => inTiles.map((corner) => Math.floor(corner[axis])));
    for (let column = Math.min(...columns); column <= Math.max(...columns); column++) {
      for (let row = Math.min(...rows); row <= Math.max(...rows); row++) {
        const image = new Image();
        const side = 1 + 1 / PIXELS; // A pixel more, or the seams would show.
        image.onload = () => context.drawImage(image, column - x, row - y, side, side);
        image.src = this.template
          .replace("{z}", String(zoom))
          .replace("{x}", String((column + 2 ** zoom) % 2 ** zoom))
          .replace("{y}", String(row));
      }
    }
    return canvas;
  }
}
