/** The wind rose, on which the user picks the direction of the wakes. */

import { byId, formatted, setText, svg, whenChanged } from "./dom.js";

const RADIUS = 92;
const HINT = "Pick a direction to see its wakes";

/**
 * @param {number} bearingDeg
 * @param {number} radius
 */
function at(bearingDeg, radius) {
  const angle = (bearingDeg * Math.PI) / 180;
  return [radius * Math.sin(angle), -radius * Math.cos(angle)];
}

export class Rose {
  /** @type {number | null} */
  directionDeg = null;

  /** @type {{deg: number, button: SVGElement}[]} */
  buttons = [];

  /** @param {() => void} onChange */
  constructor(onChange) {
    this.onChange = onChange;
  }

  show = whenChanged((/** @type {[number, number][] | null} */ sectors) => {
    byId("rose").hidden = !sectors;
    if (!sectors?.some(([deg]) => deg === this.directionDeg)) this.directionDeg = null;
    if (!sectors) return;
    const most = Math.max(...sectors.map(([, frequency]) => frequency));
    const halfDeg = Math.min(180 / sectors.length, 22.5);
    this.buttons = sectors.map(([deg, frequency], index) => {
      /** @param {number} r */
      const wedge = (r) =>
        `M0,0 L${at(deg - halfDeg, r)} A${r},${r} 0 0 1 ${at(deg + halfDeg, r)} Z`;
      const label = `Wind from ${formatted(deg, deg % 1 ? 1 : 0)}°`;
      const button = svg(
        "g",
        { role: "button", "aria-label": label, tabindex: frequency === most ? 0 : -1 },
        svg("title", {}, `${label}, ${formatted(100 * frequency, 1)}% of the time`),
        svg("path", { class: "sector", d: wedge(RADIUS) }),
        svg("path", { class: "petal", d: wedge((RADIUS * frequency) / most) }),
      );
      button.onclick = () => this.pick(this.directionDeg === deg ? null : deg);
      button.onkeydown = (event) => {
        const step = { ArrowRight: 1, ArrowLeft: -1, Enter: 0, " ": 0 }[event.key];
        if (step === undefined) return;
        event.stopPropagation();
        const next = this.buttons[(index + step + sectors.length) % sectors.length].button;
        next.focus();
        next.dispatchEvent(new MouseEvent("click"));
      };
      return { deg, button };
    });
    const letters = [..."NESW"].map((letter, quarter) => {
      const [x, y] = at(90 * quarter, RADIUS + 11);
      return svg("text", { x, y }, letter);
    });
    const circles = [0.5, 1].map((share) => svg("circle", { r: share * RADIUS }));
    byId("rose-svg").replaceChildren(
      ...circles,
      ...letters,
      ...this.buttons.map(({ button }) => button),
    );
    this.#mark();
  });

  /** @param {number | null} directionDeg */
  pick(directionDeg) {
    this.directionDeg = directionDeg;
    this.#mark();
    this.onChange();
  }

  #mark() {
    for (const { deg, button } of this.buttons)
      button.ariaPressed = String(deg === this.directionDeg);
    setText("rose-hint", this.directionDeg === null ? HINT : "Pick it again to hide the wakes");
  }
}
