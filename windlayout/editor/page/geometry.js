/** The map is drawn in the site's own metres, so it is to scale, with north up. */

import * as L from "./leaflet.js";

/** @import {Bounds, Point, Polynomial} from "./types.js" */

/** @param {Point} point */
export const onMap = ([x, y]) => L.latLng(y, x);

/** @param {Point[][]} parts */
export const allOnMap = (parts) => parts.map((part) => part.map(onMap));

/** @param {Bounds} bounds */
export const boundsOnMap = ([west, south, east, north]) =>
  L.latLngBounds([south, west], [north, east]);

/**
 * @param {L.LatLng} place
 * @returns {Point}
 */
export const onSite = (place) => [place.lng, place.lat];

/**
 * The corners of a ring, and points between them if they are few.
 * @param {Point[]} ring
 * @returns {Point[]}
 */
export function alongRing(ring) {
  const steps = Math.ceil(200 / ring.length);
  return ring.slice(1).flatMap(([x, y], at) =>
    Array.from({ length: steps }, (_, step) => {
      const [east, north] = [ring[at][0] - x, ring[at][1] - y];
      return /** @type {Point} */ ([x + (east * step) / steps, y + (north * step) / steps]);
    }),
  );
}

/**
 * A point in another coordinate system, by the polynomial that the server has fitted.
 * @param {Polynomial} polynomial
 * @param {Point} point
 * @returns {Point}
 */
export function projected({ centre, scale, terms }, [x, y]) {
  const [u, v] = [(x - centre[0]) / scale, (y - centre[1]) / scale];
  /** @param {number} column */
  const sum = (column) =>
    terms.reduce((all, term) => all + term[column] * u ** term[0] * v ** term[1], 0);
  return [sum(2), sum(3)];
}

/**
 * By the even-odd rule, as the map fills them.
 * @param {Point[][]} rings
 * @param {Point} point
 */
export function encloses(rings, [x, y]) {
  let isInside = false;
  for (const ring of rings) {
    ring.slice(1).forEach(([east, north], at) => {
      const [west, south] = ring[at];
      const crosses = north > y !== south > y;
      if (crosses && x < west + ((y - south) * (east - west)) / (north - south))
        isInside = !isInside;
    });
  }
  return isInside;
}
