/** The top of the panel: the AEP, the costs and the constraints. */

import { byId, capitalized, counted, element, formatted, setText, whenChanged } from "./dom.js";

/** @import {Fact, Results, Saved, Verdict} from "./types.js" */

/**
 * @typedef {object} Headline
 * @property {number} aepMwh
 * @property {number | null} beforeMwh
 * @property {string} change What happened since `beforeMwh`.
 * @property {"" | "estimate" | "best so far"} badge
 */

/**
 * @param {number} aepMwh
 * @param {number | null | undefined} referenceMwh
 */
export function difference(aepMwh, referenceMwh, prefix = "") {
  if (!referenceMwh) return element("dd", {}, "–");
  const gainMwh = aepMwh - referenceMwh;
  const className = Math.abs(gainMwh) < 0.5 ? "" : gainMwh > 0 ? "gain" : "loss";
  const share = formatted((100 * gainMwh) / referenceMwh, 2, true);
  return element("dd", { className }, `${prefix}${formatted(gainMwh, 0, true)} MWh (${share}%)`);
}

/**
 * @param {Headline} headline
 * @param {Results} results The last exact ones.
 * @param {Saved | undefined} reference
 * @param {number} turbines
 */
export function showHeadline({ aepMwh, beforeMwh, change, badge }, results, reference, turbines) {
  const about = badge === "estimate" ? "≈ " : "";
  setText("aep", `${about}${formatted(aepMwh, about ? 0 : results.decimals)} MWh`);
  setText("badge", badge);
  const older = { className: badge ? "stale" : "" };
  const since =
    reference && !reference.name.endsWith(".h5") ? "Since opening" : `Since ${reference?.name}`;
  byId("figures").replaceChildren(
    element("dt", {}, change),
    difference(aepMwh, beforeMwh, about),
    element("dt", {}, reference ? since : "Since opening"),
    difference(aepMwh, reference?.aep_mwh, about),
    element("dt", {}, "Wake loss"),
    element("dd", older, `${formatted(100 * results.wake_loss, 2)}%`),
    element("dt", {}, counted(turbines, "turbine")),
    element("dd", {}, `${formatted(results.capacity_mw, 1)} MW`),
  );
}

export const showCosts = whenChanged(
  (/** @type {Fact[]} */ facts, /** @type {boolean} */ isMoving) => {
    const rows = facts.flatMap(({ label, value, remark, is_stale: isStale }) => {
      const isOld = isStale || isMoving;
      const properties = { className: isOld ? "stale" : "", title: remark };
      return [element("dt", {}, label), element("dd", properties, value)];
    });
    const missing = [
      element("dt", {}, "Cables"),
      element("dd", { className: "stale" }, "not routed"),
    ];
    const isAnyOld = facts.some(({ is_stale: isStale }) => isStale || isMoving);
    setText("outdated", isAnyOld ? "out of date" : "");
    byId("cost-figures").replaceChildren(...(facts.length ? rows : missing));
  },
);

export const showVerdict = whenChanged(
  (/** @type {Verdict} */ verdict, /** @type {string[]} */ checked) => {
    const count = verdict.violation_count;
    setText("verdict-title", `Constraints: ${count ? `${formatted(count)} broken` : "all met"}`);
    byId("verdict-title").className = count ? "broken" : "gain";
    setText("checked", count ? "" : `Checked: ${checked.join(", ")}.`);
    const items = verdict.violations.map(({ message, turbines }) => {
      const item = element("li", {}, message);
      item.dataset.turbine = String(turbines[0] ?? "");
      return item;
    });
    const more = count - items.length;
    if (more) items.push(element("li", {}, `and ${formatted(more)} more`));
    byId("violations").replaceChildren(...items);
  },
);

/**
 * @param {string} text
 * @param {boolean} isError An error stays until it is dismissed, or the next edit is made.
 */
export function showMessage(text, isError) {
  clearTimeout(fading);
  byId("message").hidden = !text;
  byId("message").classList.toggle("is-error", isError);
  setText("message-text", capitalized(text));
  if (!isError) fading = setTimeout(() => (byId("message").hidden = true), 4000 + 50 * text.length);
}

let fading = 0;
