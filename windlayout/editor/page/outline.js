/** An exclusion zone while it is being drawn. */

import * as L from "/leaflet/leaflet-src.esm.js";
import { onSite } from "./geometry.js";

const CLOSE_PX = 8;
const STYLE = { color: "#d55e00", weight: 2, interactive: false };

export class Outline {
  /** @type {L.LatLng[]} */
  #corners = [];

  /** @param {L.Map} map */
  constructor(map) {
    this.map = map;
    this.area = L.polygon([], { ...STYLE, dashArray: "6 4", fillOpacity: 0.1 }).addTo(map);
    this.dots = L.layerGroup().addTo(map);
  }

  get corners() {
    return this.#corners.map(onSite);
  }

  /**
   * Add a corner, and say whether the outline is complete. A click on its first corner completes
   * it, and so does a second click on its last.
   * @param {L.LatLng} place
   */
  click(place) {
    const pixel = this.map.latLngToContainerPoint(place);
    const ends = [...this.#corners.slice(0, 1), ...this.#corners.slice(-1)];
    if (ends.some((end) => this.map.latLngToContainerPoint(end).distanceTo(pixel) < CLOSE_PX)) {
      return this.#corners.length > 2;
    }
    this.#set([...this.#corners, place]);
    return false;
  }

  /** @param {L.LatLng} pointer */
  follow(pointer) {
    this.area.setLatLngs([...this.#corners, pointer]);
  }

  takeBack() {
    this.#set(this.#corners.slice(0, -1));
  }

  clear() {
    this.#set([]);
  }

  /** @param {L.LatLng[]} corners */
  #set(corners) {
    this.#corners = corners;
    this.area.setLatLngs(corners);
    this.dots.clearLayers();
    const style = { ...STYLE, radius: 4, fillColor: "#fff", fillOpacity: 1 };
    for (const corner of corners) L.circleMarker(corner, style).addTo(this.dots);
  }
}
