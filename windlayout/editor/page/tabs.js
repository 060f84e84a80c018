/** The lists at the foot of the panel. Their buttons say what they do in `data-` attributes. */

import { byId, counted, element, formatted, setText, whenChanged } from "./dom.js";
import { difference } from "./figures.js";

/** @import {Results, Saved, Zone} from "./types.js" */

export function connectTabs() {
  const tabs = [...byId("tabs").querySelectorAll("button")];
  for (const chosen of tabs) {
    chosen.onclick = () => {
      for (const tab of tabs) {
        tab.ariaSelected = String(tab === chosen);
        byId(tab.getAttribute("aria-controls") ?? "").hidden = tab !== chosen;
      }
    };
  }
}

/**
 * @template {HTMLElement} Made
 * @param {Made} made
 * @param {Record<string, string | number>} data
 */
function withData(made, data) {
  Object.assign(made.dataset, data);
  return made;
}

export const showTurbines = whenChanged(
  (
    /** @type {[number, string, boolean][]} */ turbines,
    /** @type {Results["per_turbine"]} */ columns,
    /** @type {number} */ sortedBy,
  ) => {
    const headings = ["Turbine", ...columns.map(({ label, unit }) => `${label} (${unit})`)];
    const header = headings.map((text, at) => {
      const arrow = at === Math.abs(sortedBy) && at ? (sortedBy > 0 ? " ▲" : " ▼") : "";
      return withData(element("th", { title: "Sort" }, text + arrow), {
        sort: sortedBy === at ? -at : at,
      });
    });
    const keys = columns[Math.abs(sortedBy) - 1]?.values ?? turbines.map(([number]) => number);
    const order = [...turbines.keys()].sort(
      (a, b) => ((keys[a] ?? 0) - (keys[b] ?? 0)) * (sortedBy < 0 ? -1 : 1),
    );
    const rows = order.map((row) => {
      const [turbine, name, isLocked] = turbines[row];
      const texts = columns.map(({ values, decimals }) => formatted(values[row], decimals));
      const cells = [`${name}${isLocked ? " locked" : ""}`, ...texts].map((text) =>
        element("td", {}, text),
      );
      return withData(element("tr", {}, ...cells), { turbine });
    });
    const parts = [
      element("thead", {}, element("tr", {}, ...header)),
      element("tbody", {}, ...rows),
    ];
    byId("turbines").replaceChildren(element("table", {}, ...parts));
  },
);

/** @param {number | null} number */
export function highlightTurbine(number) {
  const [old, row] = [".is-selected", `[data-turbine="${number}"]`].map((s) =>
    byId("turbines").querySelector(s),
  );
  if (old === row) return;
  old?.classList.remove("is-selected");
  row?.classList.add("is-selected");
  row?.scrollIntoView({ block: "nearest" });
}

/**
 * @param {string} title
 * @param {HTMLElement[]} buttons
 * @param {(Node | string)[]} lines
 */
function entry(title, buttons, ...lines) {
  const heading = element("div", { className: "title" }, element("h3", {}, title), ...buttons);
  return element("div", { className: "entry" }, heading, ...lines);
}

export const showSaved = whenChanged(
  (
    /** @type {Saved[]} */ layouts,
    /** @type {string | null} */ ghost,
    /** @type {number} */ aepMwh,
  ) => {
    const entries = layouts.toReversed().map((saved) => {
      const { name, violation_count: broken } = saved;
      const compare = element("button", { title: "Show it under the present layout" }, "Ghost");
      compare.ariaPressed = String(name === ghost);
      const restore = element(
        "button",
        { title: "Go on from this layout. You can undo that" },
        "Restore",
      );
      const facts = [
        counted(saved.xy.length, "turbine"),
        `wake loss ${formatted(100 * saved.wake_loss, 2)}%`,
      ];
      facts.push(saved.lcoe ?? "", broken ? counted(broken, "violation") : "feasible");
      const aep = element(
        "dt",
        { title: "Beside it: its gain over the present layout" },
        `${formatted(saved.aep_mwh)} MWh`,
      );
      return entry(
        name,
        [withData(compare, { ghost: name }), withData(restore, { restore: name })],
        element("dl", { className: "pairs" }, aep, difference(saved.aep_mwh, aepMwh)),
        element("p", { className: "muted" }, facts.filter(Boolean).join(" · ")),
      );
    });
    byId("saved").replaceChildren(...entries);
  },
);

export const showZones = whenChanged((/** @type {Omit<Zone, "rings">[]} */ zones) => {
  const entries = zones.map(({ key, name, area_km2: areaKm2, is_removable: isRemovable }) => {
    const remove = withData(element("button", { ariaLabel: `Remove ${name}` }, "Remove"), {
      remove: key,
    });
    const size = element(
      "p",
      { className: "muted" },
      zoneFigures({ area_km2: areaKm2, is_removable: isRemovable }),
    );
    return withData(entry(name, isRemovable ? [remove] : [], size), { zone: key });
  });
  const none = element(
    "p",
    { className: "entry muted" },
    "There are none. You can draw one on the map.",
  );
  byId("zones").replaceChildren(...(entries.length ? entries : [none]));
});

/** @param {Pick<Zone, "area_km2" | "is_removable">} zone */
export function zoneFigures(zone) {
  return `${formatted(zone.area_km2, 2)} km²${zone.is_removable ? "" : ". It follows from the other inputs."}`;
}

export const showDetails = whenChanged(
  (
    /** @type {Pick<Results, "facts" | "tables" | "warnings">} */ results,
    /** @type {string[]} */ notices,
  ) => {
    const { facts, tables, warnings } = results;
    setText("details-tab", warnings.length ? `Details ⚠ ${warnings.length}` : "Details");
    const pairs = facts.flatMap(({ label, value, remark }) => [
      element("dt", {}, label),
      element("dd", {}, value),
      element("dd", { className: "remark" }, remark),
    ]);
    /**
     * @param {"th" | "td"} tag
     * @param {string[]} cells
     */
    const row = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, cell)));
    byId("details").replaceChildren(
      ...warnings.map((text) => element("p", { className: "warning" }, text)),
      element("dl", { className: "pairs" }, ...pairs),
      ...tables.flatMap(({ title, header, rows }) => [
        element("h3", {}, title),
        element("table", {}, row("th", header), ...rows.map((cells) => row("td", cells))),
      ]),
      ...(notices.length ? [element("h3", {}, "Assumptions")] : []),
      ...notices.map((text) => element("p", { className: "muted" }, text)),
    );
  },
);
