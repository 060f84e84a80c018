/** A line or an outline while it is being drawn, which is also the ruler. */

import * as L from "./leaflet.js";
import { element, formatted } from "./dom.js";
import { onSite } from "./geometry.js";

const CLOSE_PX = 8;
const STYLE = { color: "#1c2733", weight: 2, interactive: false };

export class Outline {
  /** @type {L.LatLng[]} */
  #corners = [];
  #isArea = true;
  /** @type {number | null} */
  #rotorM = null;

  /** @param {L.Map} map */
  constructor(map) {
    this.map = map;
    this.area = L.polygon([], { ...STYLE, dashArray: "6 4", fillOpacity: 0.1 }).addTo(map);
    this.line = L.polyline([], { ...STYLE, dashArray: "6 4" }).addTo(map);
    this.dots = L.layerGroup().addTo(map);
    this.reading = L.tooltip({
      permanent: true,
      direction: "auto",
      offset: [10, 0],
      className: "ruler",
    });
  }

  get corners() {
    return this.#corners.map(onSite);
  }

  /**
   * @param {boolean} isArea
   * @param {number | null} rotorM
   */
  begin(isArea, rotorM) {
    this.#isArea = isArea;
    this.#rotorM = rotorM;
    this.#set([]);
  }

  /**
   * Add a corner, and say whether the shape is complete. A second click on its last corner
   * completes it, and so does a click on an outline's first.
   * @param {L.LatLng} place
   */
  click(place) {
    const pixel = this.map.latLngToContainerPoint(place);
    const ends = [...this.#corners.slice(0, this.#isArea ? 1 : 0), ...this.#corners.slice(-1)];
    if (ends.some((end) => this.map.latLngToContainerPoint(end).distanceTo(pixel) < CLOSE_PX)) {
      return this.#corners.length > (this.#isArea ? 2 : 1);
    }
    this.#set([...this.#corners, place]);
    return false;
  }

  /** @param {L.LatLng} pointer */
  follow(pointer) {
    this.#draw([...this.#corners, pointer]);
  }

  takeBack() {
    this.#set(this.#corners.slice(0, -1));
  }

  /** @param {L.LatLng[]} corners */
  #set(corners) {
    this.#corners = corners;
    this.#draw(corners);
    this.dots.clearLayers();
    const style = { ...STYLE, radius: 4, fillColor: "#fff", fillOpacity: 1 };
    for (const corner of corners) L.circleMarker(corner, style).addTo(this.dots);
  }

  /** @param {L.LatLng[]} corners */
  #draw(corners) {
    this.area.setLatLngs(this.#isArea ? corners : []);
    this.line.setLatLngs(this.#isArea ? [] : corners);
    const [from, to] = corners.slice(-2);
    if (!to) return void this.reading.remove();
    const [east, north] = [to.lng - from.lng, to.lat - from.lat];
    const lengthM = Math.hypot(east, north);
    const bearingDeg = Math.round((Math.atan2(east, north) * 180) / Math.PI + 360) % 360;
    const diameters = this.#rotorM ? [`${formatted(lengthM / this.#rotorM, 2)} D`] : [];
    const text = [`${formatted(lengthM)} m`, ...diameters, `bearing ${bearingDeg}°`].join(" · ");
    this.reading
      .setLatLng(to)
      .setContent(element("span", {}, text))
      .addTo(this.map);
  }
}
