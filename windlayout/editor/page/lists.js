/** The table of turbines, the list of exclusion zones, and the details. */

import { byId, element, formatted, link, whenChanged } from "./dom.js";

/** @import {Details, Results, Turbine, Zone} from "./types.js" */
/** @typedef {{number: number, name: string, isLocked: boolean, type: string}} Listed */

/** The panel has room for so many columns of figures. The user chooses the last. */
const COLUMNS = 3;

export class TurbineTable {
  #sortedBy = 0;
  #last = COLUMNS - 1;
  #redraw = () => {};
  #head = element("tr");
  #body = element("tbody");

  /** @param {(number: number, isAdded: boolean) => void} select */
  constructor(select) {
    this.select = select;
    byId("turbines").append(element("table", {}, element("thead", {}, this.#head), this.#body));
  }

  /**
   * @param {Turbine[]} turbines
   * @param {string[]} types
   * @param {Results["per_turbine"]} columns
   */
  show(turbines, types, columns) {
    const listed = turbines.map(({ number, name, is_locked: isLocked, kind }) => ({
      number,
      name,
      isLocked,
      type: types[kind],
    }));
    this.#redraw = () => this.#draw(listed, types.length > 1, columns, this.#sortedBy, this.#last);
    this.#redraw();
  }

  /** @param {number[]} numbers */
  highlight(numbers) {
    for (const row of byId("turbines").querySelectorAll("tr")) {
      const isSelected = numbers.includes(Number(row.dataset.turbine));
      if (isSelected === row.classList.contains("is-selected")) continue;
      row.classList.toggle("is-selected", isSelected);
      if (isSelected && numbers.length === 1) row.scrollIntoView({ block: "nearest" });
    }
  }

  #draw = whenChanged(
    (
      /** @type {Listed[]} */ turbines,
      /** @type {boolean} */ hasTypes,
      /** @type {Results["per_turbine"]} */ all,
      /** @type {number} */ sortedBy,
      /** @type {number} */ last,
    ) => {
      const columns = [
        ...all.slice(0, COLUMNS - 1),
        ...all.slice(Math.min(last, all.length - 1)).slice(0, all.length < COLUMNS ? 0 : 1),
      ];
      const headings = columns.map(({ label, unit }, at) => {
        const arrow = at + 1 === Math.abs(sortedBy) ? (sortedBy > 0 ? " ▲" : " ▼") : "";
        const isChosen = at === COLUMNS - 1 && all.length > COLUMNS;
        const sort = link(`${isChosen ? "" : `${label} `}(${unit})${arrow}`, () =>
          this.#sort(sortedBy === at + 1 ? -at - 1 : at + 1),
        );
        return element("th", {}, ...(isChosen ? [this.#chooser(all)] : []), sort);
      });
      const keys = columns[Math.abs(sortedBy) - 1]?.values ?? turbines.map(({ number }) => number);
      const order = [...turbines.keys()].sort(
        (a, b) => ((keys[a] ?? 0) - (keys[b] ?? 0)) * (sortedBy < 0 ? -1 : 1),
      );
      this.#drawRows(
        order.map((at) => turbines[at]),
        hasTypes,
        columns.length,
      );
      order.forEach((at, row) => {
        const cells = [...this.#body.rows[row].cells].slice(-columns.length);
        columns.forEach(({ values, decimals }, column) => {
          const text = formatted(values[at], decimals);
          if (cells[column].textContent !== text) cells[column].textContent = text;
        });
      });
      const first = [
        element(
          "th",
          {},
          link("Turbine", () => this.#sort(0)),
        ),
        ...(hasTypes ? [element("th", { className: "text" }, "Type")] : []),
      ];
      this.#head.replaceChildren(...(turbines.length ? [...first, ...headings] : []));
    },
  );

  /** The rows stay while only their figures change, since building hundreds delays the AEP. */
  #drawRows = whenChanged(
    (
      /** @type {Listed[]} */ turbines,
      /** @type {boolean} */ hasTypes,
      /** @type {number} */ figures,
    ) => {
      const focused = document.activeElement?.closest("tr")?.dataset.turbine;
      const rows = turbines.map(({ number, name, isLocked, type }) => {
        const label = `${name}${isLocked ? " locked" : ""}`;
        const button = element("button", { className: "link", ariaLabel: `Row of ${name}` }, label);
        const row = element(
          "tr",
          {
            onclick: ({ shiftKey, ctrlKey, metaKey }) =>
              this.select(number, shiftKey || ctrlKey || metaKey),
          },
          element("td", { title: name }, button),
          ...(hasTypes ? [element("td", { className: "text", title: type }, type)] : []),
          ...Array.from({ length: figures }, () => element("td")),
        );
        row.dataset.turbine = String(number);
        return row;
      });
      this.#body.replaceChildren(...rows);
      rows
        .find((row) => row.dataset.turbine === focused)
        ?.querySelector("button")
        ?.focus({ preventScroll: true });
    },
  );

  /** @param {number} column Counted from 1, and negative for the largest first. */
  #sort(column) {
    this.#sortedBy = column;
    this.#redraw();
  }

  /** @param {Results["per_turbine"]} all */
  #chooser(all) {
    const options = all.map(
      ({ label }, at) => new Option(label, String(at), false, at === this.#last),
    );
    const select = element("select", { ariaLabel: "Last column" }, ...options.slice(COLUMNS - 1));
    select.onchange = () => {
      this.#last = Number(select.value);
      this.#redraw();
    };
    return select;
  }
}

/** @param {{select: (key: string) => void, remove: (key: string) => void}} handlers */
export const zoneLister = ({ select, remove }) =>
  whenChanged((/** @type {Pick<Zone, "key" | "name" | "is_removable">[]} */ zones) => {
    const rows = zones.map(({ key, name, is_removable: isRemovable }) => {
      const button = element(
        "button",
        { ariaLabel: `Remove ${name}`, onclick: () => remove(key) },
        "Remove",
      );
      return element(
        "div",
        { className: "title" },
        link(name, () => select(key)),
        ...(isRemovable ? [button] : []),
      );
    });
    byId("zones").replaceChildren(...rows);
  });

export const showDetails = whenChanged((/** @type {Details | null} */ details) => {
  const { facts = [], tables = [], warnings = [] } = details ?? {};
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
  );
});
