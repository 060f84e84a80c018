/** Which raster shades the map: the wakes, or else the placement map, or else a chosen layer. */

import { byId, element } from "./dom.js";
import { Latest } from "./server.js";

/** @import {Shading} from "./shading.js" */
/** @import {Raster} from "./types.js" */

/** A raster that is fetched again when what it shows has changed. The old one stays meanwhile. */
class Wanted {
  /** @type {Raster | null} */
  raster = null;
  #latest = new Latest();
  #subject = "";
  #version = "";

  /**
   * @param {string} name
   * @param {() => void} onArrival
   */
  constructor(name, onArrival) {
    this.name = name;
    this.onArrival = onArrival;
  }

  /**
   * @param {object | null} request
   * @param {string} version
   */
  want(request, version) {
    const subject = JSON.stringify(request);
    if (subject === this.#subject && version === this.#version) return;
    if (subject !== this.#subject) this.raster = null;
    [this.#subject, this.#version] = [subject, version];
    this.#latest.cancel();
    if (!request) return;
    this.#latest.ask(this.name, request, (raster) => {
      this.raster = raster;
      this.onArrival();
    });
  }
}

export class Overlays {
  /** @type {Set<string>} */
  #offered = new Set();
  #version = "";
  /** @type {string | null} */
  #chosen;

  /**
   * @param {Shading} shading
   * @param {string[]} inputs The layers that no edit changes.
   */
  constructor(shading, inputs) {
    this.shading = shading;
    this.inputs = inputs;
    this.wakes = new Wanted("wakes", () => this.#show());
    this.placement = new Wanted("placement", () => this.#show());
    this.layer = new Wanted("layer", () => this.#show());
    this.#chosen = inputs[0] ?? null;
    this.offer(inputs);
  }

  /** @param {string[]} names */
  offer(names) {
    if (!names.length) return;
    for (const name of ["No shading", ...names]) {
      if (this.#offered.has(name)) continue;
      const value = this.#offered.size ? name : null;
      const radio = element("input", { type: "radio", name: "shading" });
      radio.checked = value === this.#chosen;
      radio.onchange = () => {
        this.#chosen = value;
        this.#wantLayer();
      };
      byId("shadings").append(element("label", {}, radio, name));
      this.#offered.add(name);
    }
  }

  /**
   * @param {string} version It changes with the design.
   * @param {number | null} directionDeg
   * @param {{turbine: number | null} | null} placing
   */
  update(version, directionDeg, placing) {
    this.#version = version;
    this.wakes.want(directionDeg === null ? null : { direction_deg: directionDeg }, version);
    this.placement.want(placing, version);
    this.isAwaited = directionDeg !== null || placing !== null;
    this.#wantLayer();
  }

  #wantLayer() {
    const name = this.#chosen;
    this.layer.want(
      name ? { name } : null,
      name && this.inputs.includes(name) ? "" : this.#version,
    );
    this.#show();
  }

  #show() {
    const foreground = this.wakes.raster ?? this.placement.raster;
    // Going from one turbine's map to the next must not flash the layer beneath.
    if (foreground || !this.isAwaited) this.shading.show(foreground ?? this.layer.raster);
    this.shading.hatch(this.placement.raster);
  }
}
