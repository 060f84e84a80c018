/** Which raster shades the map: the wakes, or else the placement map, or else a chosen layer. */

import { byId, element, whenChanged } from "./dom.js";
import { Wanted } from "./server.js";

/** @import {Shading} from "./shading.js" */

export class Overlays {
  /** @type {string | null | undefined} Undefined until the user has chosen. */
  #chosen;
  #isAwaited = false;

  /**
   * @param {Shading} shading
   * @param {{choose: () => void, placement: () => void}} handlers
   */
  constructor(shading, handlers) {
    this.shading = shading;
    this.handlers = handlers;
    this.wakes = new Wanted("wakes", () => this.#show());
    this.layer = new Wanted("layer", () => this.#show());
    this.placement = new Wanted("placement", () => {
      this.#show();
      handlers.placement();
    });
  }

  /**
   * @param {{stage: string, inputs: string[], results: string[]}} layers No edit of the layout changes the inputs.
   * @param {string} version It changes with the inputs and the layout.
   * @param {number | null} directionDeg
   * @param {{turbines: number[]} | null} placing
   */
  update({ stage, inputs, results }, version, directionDeg, placing) {
    const names = [...inputs, ...results];
    const isKnown = this.#chosen === null || names.includes(this.#chosen ?? "");
    const name = (isKnown ? this.#chosen : inputs[0]) ?? null;
    this.#offer(names, name);
    this.wakes.want(directionDeg === null ? null : { direction_deg: directionDeg }, version);
    this.placement.want(placing, version);
    this.layer.want(name ? { name } : null, name && inputs.includes(name) ? stage : version);
    this.#isAwaited = directionDeg !== null || placing !== null;
    this.#show();
  }

  #offer = whenChanged((/** @type {string[]} */ names, /** @type {string | null} */ shown) => {
    const values = names.length ? [null, ...names] : [];
    const radios = [...byId("shadings").querySelectorAll("input")];
    if (String(radios.map(({ value }) => value)) === String(values)) {
      return radios.forEach((radio, at) => (radio.checked = values[at] === shown));
    }
    const labels = values.map((name) => {
      const radio = element("input", {
        type: "radio",
        name: "shading",
        value: name ?? "",
        checked: name === shown,
      });
      radio.onclick = () => {
        this.#chosen = name;
        this.handlers.choose();
      };
      return element("label", {}, radio, name ?? "No shading");
    });
    byId("shadings").replaceChildren(...labels);
  });

  #show() {
    const foreground = this.wakes.answer ?? this.placement.answer;
    // Going from one turbine's map to the next must not flash the layer beneath.
    if (foreground || !this.#isAwaited) this.shading.show(foreground ?? this.layer.answer);
    this.shading.hatch(this.placement.answer);
  }
}
