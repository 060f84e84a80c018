/** The top of the panel: the AEP, the costs and the constraints. */

import {
  byId,
  capitalized,
  counted,
  element,
  formatted,
  link,
  setText,
  whenChanged,
} from "./dom.js";

/** @import {Fact, Need, Results, Verdict, Violation} from "./types.js" */

/**
 * @typedef {object} Headline
 * @property {number} aepMwh
 * @property {number | null} beforeMwh
 * @property {string} change What happened since `beforeMwh`.
 * @property {"" | "estimate" | "best so far"} badge
 * @property {number} [curtailmentMwh] How much more would be curtailed after the change.
 */

/**
 * @param {number} aepMwh
 * @param {number | null | undefined} referenceMwh
 */
function difference(aepMwh, referenceMwh, prefix = "") {
  if (!referenceMwh) return element("dd", {}, "–");
  const gainMwh = aepMwh - referenceMwh;
  const className = Math.abs(gainMwh) < 0.5 ? "" : gainMwh > 0 ? "gain" : "loss";
  const share = formatted((100 * gainMwh) / referenceMwh, 2, true);
  return element("dd", { className }, `${prefix}${formatted(gainMwh, 0, true)} MWh (${share}%)`);
}

/**
 * @param {Headline} headline
 * @param {Results} results The last exact ones.
 * @param {{title: string, aepMwh: number | null}} reference
 * @param {number} turbines
 */
export function showHeadline(headline, results, reference, turbines) {
  const { aepMwh, beforeMwh, change, badge, curtailmentMwh } = headline;
  const about = badge === "estimate" ? "≈ " : "";
  setText("aep", `${about}${formatted(aepMwh, about ? 0 : results.decimals)} MWh`);
  setText("badge", badge);
  const older = { className: badge ? "stale" : "" };
  const { net_mwh: netMwh, curtailed_mwh: curtailedMwh } = results;
  /** @type {[string, HTMLElement][]} */
  const rows = [
    [change, difference(aepMwh, beforeMwh, about)],
    [reference.title, difference(aepMwh, reference.aepMwh, about)],
    [
      `${counted(turbines, "turbine")}, ${formatted(results.capacity_mw, 1)} MW`,
      element("dd", older, `wake loss ${formatted(100 * results.wake_loss, 2)}%`),
    ],
  ];
  setText("aep-title", `AEP after wakes${curtailedMwh === null ? "" : " and curtailment"}`);
  if (curtailedMwh !== null && curtailmentMwh !== undefined) {
    const className = Math.abs(curtailmentMwh) < 0.5 ? "" : curtailmentMwh > 0 ? "loss" : "gain";
    const more = `${about}${formatted(curtailmentMwh, 0, true)} MWh`;
    rows.push(["Change in curtailment", element("dd", { className }, more)]);
  } else if (curtailedMwh !== null) {
    rows.push(["Lost to curtailment", element("dd", older, `${formatted(curtailedMwh)} MWh`)]);
  }
  if (netMwh)
    rows.push(["Net, after all losses", element("dd", older, `${formatted(netMwh)} MWh`)]);
  byId("figures").replaceChildren(
    ...rows.map(([title, figure]) => element("div", {}, element("dt", { title }, title), figure)),
  );
  byId("caution").hidden = !results.caution;
  setText("caution", results.caution);
}

export function showNoFigures() {
  setText("aep", "–");
  setText("badge", "");
  byId("figures").replaceChildren();
  byId("caution").hidden = true;
}

/**
 * @param {(key: string) => void} reveal
 */
export const needsShower = (reveal) =>
  whenChanged((/** @type {Need[]} */ needs, /** @type {string} */ error) => {
    byId("needs").hidden = !needs.length && !error;
    const isUnfinished = needs.some((need) => need.is_required);
    const title = isUnfinished ? "This project still needs" : "Benchmark data stand in for";
    const items = needs.map(({ key, text }) =>
      element(
        "li",
        {},
        link(text, () => reveal(key)),
      ),
    );
    const fault = [
      element("h2", {}, "These inputs cannot be used"),
      element("p", {}, capitalized(error)),
    ];
    byId("needs").replaceChildren(
      ...(error ? fault : [element("h2", {}, title), element("ul", {}, ...items)]),
    );
  });

export const showCosts = whenChanged(
  (
    /** @type {Fact[]} */ facts,
    /** @type {boolean} */ isMoving,
    /** @type {number | null} */ lcoeChange,
  ) => {
    const rows = facts.flatMap(({ label, value, remark, is_stale: isStale }) => {
      const properties = { className: isStale || isMoving ? "stale" : "", title: remark };
      return [
        element("dt", { title: label }, label.replace("Cost of energy", "LCOE")),
        element("dd", properties, value),
      ];
    });
    if (lcoeChange && !isMoving) {
      const className = lcoeChange < 0 ? "gain" : "loss";
      rows.splice(
        2,
        0,
        element("dt", {}, "Its change"),
        element("dd", { className }, formatted(lcoeChange, 2, true)),
      );
    }
    const missing = [
      element("dt", {}, "Cables"),
      element("dd", { className: "stale" }, "not routed"),
    ];
    const isAnyOld = facts.some(({ is_stale: isStale }) => isStale || isMoving);
    setText("outdated", isAnyOld ? "out of date" : "");
    byId("cost-figures").replaceChildren(...(facts.length ? rows : missing));
  },
);

/** @param {(violation: Violation) => void} pointTo */
export const verdictShower = (pointTo) =>
  whenChanged(
    (
      /** @type {Verdict | null} */ verdict,
      /** @type {string[]} */ checked,
      /** @type {string[]} */ warnings,
      /** @type {string} */ unknown,
    ) => {
      const count = verdict?.violation_count ?? 0;
      const result = count ? `${formatted(count)} broken` : "all met";
      setText("verdict-title", `Constraints: ${verdict ? result : unknown}`);
      byId("verdict-title").className = !verdict ? "muted" : count ? "broken" : "gain";
      setText("checked", verdict && !count ? `Checked: ${checked.join(", ")}.` : "");
      // Violations need the room. The Details tab always has the warnings.
      byId("layout-warnings").hidden = !verdict || count > 0 || !warnings.length;
      setText("layout-warnings", warnings.map((text) => `Warning: ${text}`).join("\n"));
      const items = (verdict?.violations ?? []).map((one) =>
        element(
          "li",
          {},
          link(one.message, () => pointTo(one)),
        ),
      );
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
