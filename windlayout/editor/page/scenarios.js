/** The choice of scenario, and the table of scenarios and saved runs. */

import { byId, control, element, link, whenChanged } from "./dom.js";
import { Wanted } from "./server.js";

/** @import {Comparison, Row, State} from "./types.js" */

export class Scenarios {
  /** @type {Row | null} The row whose layout is drawn under the present one. */
  ghost = null;
  /** @type {State | null} */
  #state = null;

  /**
   * @param {(name: string, request: object) => Promise<unknown>} command
   * @param {() => void} render
   */
  constructor(command, render) {
    this.command = command;
    this.render = render;
    this.table = new Wanted("comparison", render);
    control("scenario").onchange = () =>
      command("show-scenario", { name: control("scenario").value });
    byId("add-scenario").onclick = () => this.#name("add-scenario");
    byId("rename-scenario").onclick = () => this.#name("rename-scenario");
    byId("delete-scenario").onclick = () =>
      command("delete-scenario", { name: this.#state?.scenario });
    control("scenario-name").onkeydown = ({ key }) => key === "Enter" && this.#name("add-scenario");
  }

  /**
   * @param {State} state
   * @param {boolean} canEdit
   */
  show(state, canEdit) {
    this.#state = state;
    this.#showChoices(state.scenarios);
    if (control("scenario").value !== state.scenario) control("scenario").value = state.scenario;
    for (const id of ["scenario", "add-scenario"]) control(id).disabled = !canEdit;
    for (const id of ["rename-scenario", "delete-scenario"])
      control(id).disabled = !canEdit || !state.scenario;
    const isOpen = !byId("scenarios").hidden;
    byId("comparison").hidden = !isOpen;
    if (!isOpen) return;
    if (state.is_scored && !state.job) this.table.want({}, String(state.revision));
    byId("comparison").classList.toggle("is-stale", !(this.table.isCurrent && state.is_scored));
    const { ghost } = this;
    if (ghost)
      this.ghost =
        this.table.answer?.rows.find((/** @type {Row} */ row) => idOf(row) === idOf(ghost)) ?? null;
    this.#showTable(this.table.answer, state.scenario, this.ghost && idOf(this.ghost), canEdit);
  }

  /** @param {string} command */
  async #name(command) {
    const input = control("scenario-name");
    const taken = this.#state?.scenarios.map(([name]) => name) ?? [];
    let number = taken.length;
    while (taken.includes(`Scenario ${number}`)) number += 1;
    const name = input.value.trim() || (command === "add-scenario" ? `Scenario ${number}` : "");
    if (!name) return input.focus();
    if (!(await this.command(command, { name }))) input.value = "";
  }

  #showChoices = whenChanged((/** @type {[string, string][]} */ scenarios) => {
    byId("scenario").replaceChildren(...scenarios.map(([name, title]) => new Option(title, name)));
  });

  #showTable = whenChanged(
    (
      /** @type {Comparison | null} */ table,
      /** @type {string} */ shown,
      /** @type {string | null} */ ghost,
      /** @type {boolean} */ canEdit,
    ) => {
      if (!table)
        return byId("comparison").replaceChildren(
          element("p", { className: "muted" }, "Scoring the scenarios…"),
        );
      /** @param {number} at */
      const classOf = (at) =>
        table.numeric.includes(at) ? "" : at === 1 ? "text differs" : "text";
      const rows = table.rows.map((row) => {
        const {
          kind,
          name,
          cells: [title, ...others],
        } = row;
        const isScenario = kind === "scenario";
        const isShown = isScenario && name === shown;
        const compare = element(
          "button",
          { title: "Show it under the present layout", disabled: !row.xy || isShown },
          "Ghost",
        );
        compare.ariaPressed = String(idOf(row) === ghost);
        compare.onclick = () => {
          this.ghost = idOf(row) === ghost ? null : row;
          this.render();
        };
        const restore = element(
          "button",
          { title: "Go on from this run, with its inputs", disabled: !canEdit },
          "Restore",
        );
        restore.onclick = () => this.command("restore", { name });
        return element(
          "tr",
          { className: isShown ? "is-selected" : "" },
          element(
            "td",
            {},
            isScenario ? link(title, () => this.command("show-scenario", { name })) : title,
          ),
          ...others.map((cell, at) => element("td", { className: classOf(at + 1) }, cell)),
          element("td", {}, ...(isScenario ? [] : [restore]), compare),
        );
      });
      const headings = [...table.header, ""].map((text, at) =>
        element("th", { className: classOf(at) }, text),
      );
      const parts = [
        element("thead", {}, element("tr", {}, ...headings)),
        element("tbody", {}, ...rows),
      ];
      byId("comparison").style.setProperty("--columns", String(headings.length - 2));
      byId("comparison").replaceChildren(
        element("table", {}, ...parts),
        element("p", { className: "muted" }, table.remark),
      );
    },
  );
}

/** @param {Row} row */
const idOf = ({ kind, name }) => `${kind} ${name}`;
