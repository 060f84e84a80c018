/** The looks of areas. Each kind has its own pattern as well as its own colour. */

import { byId, svg } from "./dom.js";

/** @typedef {{colour: string, angle: number, mark: "line" | "cross" | "dot" | "none"}} Look */

/** @type {Record<string, Look>} */
const KNOWN = {
  exclusion: { colour: "#d55e00", angle: 45, mark: "line" },
  derived: { colour: "#3d6f99", angle: 0, mark: "dot" },
  ground: { colour: "#7a5c2e", angle: 45, mark: "cross" },
  site: { colour: "#5b6775", angle: 0, mark: "none" },
  spacing: { colour: "#5b6775", angle: -45, mark: "line" },
};
/** @type {Look[]} Any further kind takes the next of these. */
const SPARE = [
  { colour: "#a23b7a", angle: 90, mark: "line" },
  { colour: "#1c2733", angle: 45, mark: "dot" },
  { colour: "#0072b2", angle: 0, mark: "line" },
  { colour: "#007a5a", angle: 0, mark: "cross" },
];
const SIDE = 7;

/** @type {Map<string, {colour: string, fill: string}>} */
const made = new Map();
let spares = 0;

/** @param {string} kind */
export function lookOf(kind) {
  const known = made.get(kind);
  if (known) return known;
  const { colour, angle, mark } = KNOWN[kind] ?? SPARE[spares++ % SPARE.length];
  const id = `pattern-${made.size}`;
  const ink = { fill: colour, opacity: 0.5 };
  const marks = {
    line: [svg("rect", { width: 1, height: SIDE, ...ink })],
    cross: [
      svg("rect", { width: 0.8, height: SIDE, ...ink }),
      svg("rect", { width: SIDE, height: 0.8, ...ink }),
    ],
    dot: [svg("circle", { cx: 3, cy: 3, r: 1, ...ink })],
    none: [],
  };
  const size = { width: SIDE, height: SIDE };
  const veil = svg("rect", {
    ...size,
    fill: mark === "none" ? "#dfe3e7" : "#fff",
    opacity: mark === "none" ? 0.85 : 0.66,
  });
  const placing = { patternUnits: "userSpaceOnUse", patternTransform: `rotate(${angle})` };
  byId("patterns").append(svg("pattern", { id, ...size, ...placing }, veil, ...marks[mark]));
  const look = { colour, fill: `url(#${id})` };
  made.set(kind, look);
  return look;
}

/** @param {string} kind */
export function areaStyle(kind, weight = 1) {
  const { colour, fill } = lookOf(kind);
  return { color: colour, weight, fillColor: fill, fillOpacity: 1 };
}

/** @param {string} kind */
export function swatch(kind) {
  const whole = svg("rect", { width: 14, height: 14, fill: lookOf(kind).fill });
  return svg("svg", { class: "symbol swatch" }, whole);
}
