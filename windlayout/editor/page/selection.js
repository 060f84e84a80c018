/** The card of whatever is selected: turbines, a zone, a drawn shape or a substation. */

import {
  byId,
  control,
  counted,
  formatted,
  onTyped,
  setText,
  showValue,
  whenChanged,
} from "./dom.js";
import { showMessage } from "./figures.js";
import { projected } from "./geometry.js";

/** @import {Editor} from "./editor.js" */
/** @import {Point} from "./types.js" */

export class SelectionCard {
  /** @type {{number: number, xy: Point} | null} A typed place that the server has yet to answer. */
  #sent = null;

  /** @param {Editor} editor */
  constructor(editor) {
    this.editor = editor;
    const render = () => this.show();
    const numbers = () => editor.selected.turbines;
    byId("lock").onclick = () =>
      editor.command("lock", {
        turbines: numbers(),
        is_locked: !editor.turbines.every((one) => one.is_locked),
      });
    byId("delete").onclick = () => editor.command("delete", { turbines: numbers() });
    byId("remove-shape").onclick = () => this.#remove();
    control("type").onchange = () =>
      editor.command("retype", { turbines: numbers(), kind: Number(control("type").value) });
    onTyped(
      control("turbine-name"),
      (name) => editor.command("rename", { turbine: numbers()?.[0], name }),
      render,
    );
    ["x", "y"].forEach((id, axis) =>
      onTyped(control(id), (text) => this.#move(axis, text), render),
    );
    for (const id of ["shape-name", "shape-figure"])
      onTyped(control(id), () => this.#describe(), render);
  }

  show() {
    const { turbines, zone, shape, selected } = this.editor;
    const hasShape = Boolean(zone || shape || selected.substation !== undefined);
    byId("nothing-selected").hidden =
      hasShape || turbines.length > 0 || !this.editor.state?.turbines.length;
    byId("turbine-card").hidden = !turbines.length;
    byId("shape-card").hidden = !hasShape;
    if (hasShape) this.#showShape();
    if (turbines.length) this.#showTurbines();
  }

  #showTurbines() {
    const { turbines, state, scene, held, canEdit } = this.editor;
    if (!state || !scene) return;
    const [first] = turbines;
    const isSingle = turbines.length === 1;
    byId("turbine-card").classList.toggle("is-single", isSingle);
    setText("turbine-title", isSingle ? "Turbine" : counted(turbines.length, "turbine"));
    byId("turbine-name").hidden = byId("coordinates").hidden = !isSingle;
    showValue(control("turbine-name"), first.name);
    byId("lock").ariaPressed = String(turbines.every((one) => one.is_locked));
    for (const id of ["lock", "type", "turbine-name"]) control(id).disabled = !canEdit;
    for (const id of ["x", "y", "delete"])
      control(id).disabled = !canEdit || turbines.some((one) => one.is_locked);
    this.#showTypes(state.types);
    const type = turbines.every(({ kind }) => kind === first.kind) ? String(first.kind) : "";
    if (control("type").value !== type) control("type").value = type;
    const place = held ? projected(scene.to_user, held.xy) : first.user_xy;
    ["x", "y"].forEach((id, axis) =>
      showValue(control(id), place[axis].toFixed(scene.unit === "°" ? 6 : 1)),
    );
    for (const unit of byId("coordinates").querySelectorAll("i")) unit.textContent = scene.unit;
    const columns = state.results?.per_turbine;
    if (!columns) return;
    const rows = turbines.map((one) => state.turbines.indexOf(one));
    const figures = columns
      .slice(0, isSingle ? undefined : 1)
      .map(({ label, unit, values, decimals }) => {
        const sum = isSingle
          ? values[rows[0]]
          : rows.reduce((all, row) => all + (values[row] ?? 0), 0);
        return `${label} ${formatted(sum, decimals)}${"%°".includes(unit) ? "" : " "}${unit}`;
      });
    const modes = state.results?.night_modes.find(({ number }) => number === first.number);
    if (modes && isSingle) {
      figures.splice(1, 0, `Night: ${modes.night}`);
      figures.push(`Day: ${modes.day}`);
    }
    setText("turbine-figures", figures.slice(0, 2).join(" · "));
    byId("turbine-figures").title = figures.join("\n");
  }

  #showTypes = whenChanged((/** @type {string[]} */ types) => {
    byId("type").hidden = types.length < 2;
    byId("type").replaceChildren(...types.map((name, kind) => new Option(name, String(kind))));
  });

  #showShape() {
    const { zone, shape, selected, canChange } = this.editor;
    setText(
      "shape-title",
      shape?.name ?? zone?.name ?? `Substation ${(selected.substation ?? 0) + 1}`,
    );
    byId("remove-shape").hidden = Boolean(zone && !zone.is_removable && !shape);
    control("remove-shape").disabled = !canChange;
    byId("shape-fields").hidden = !shape;
    const isDwelling = shape?.key === "dwellings";
    if (shape) {
      showValue(control("shape-name"), shape.name);
      showValue(control("shape-figure"), shape.figure);
      control("shape-figure").placeholder = isDwelling ? "dB(A)" : "m, or 2D";
      setText("shape-figure-label", isDwelling ? "Limit" : "Buffer");
      /** @type {HTMLElement} */ (byId("shape-figure").parentElement).hidden =
        shape.key === "boundary";
    }
    const area = zone ? `${formatted(zone.area_km2, 2)} km². ` : "";
    let hint = zone?.is_removable === false ? "It follows from the other inputs." : "";
    if (isDwelling || !(zone || shape)) hint = "Drag it to move it.";
    else if (shape?.corners.length) hint = "Drag a corner, or right-click it.";
    setText("shape-figures", area + hint);
  }

  #remove() {
    const { editor } = this;
    const { zone, shape } = editor;
    if (shape) editor.command("remove-shape", { id: shape.id });
    else if (zone) editor.command("remove-zone", { key: zone.key });
    else editor.command("move-substation", { index: editor.selected.substation });
    editor.select({});
  }

  async #describe() {
    const { editor } = this;
    const { shape } = editor;
    const name = control("shape-name").value.trim().replace(/\s+/g, " ") || shape?.name;
    if (!shape || !name) return;
    const refusal = await editor.command("describe", {
      id: shape.id,
      name,
      figure: control("shape-figure").value,
    });
    if (!refusal && editor.selected.shape === shape.name) editor.selected = { shape: name };
  }

  /**
   * The coordinate that was not typed keeps the digits that are not shown.
   * @param {number} axis
   * @param {string} text
   */
  async #move(axis, text) {
    const [turbine] = this.editor.turbines;
    const unit = this.editor.scene?.unit ?? "m";
    const bare = text
      .trim()
      .replace(/\s*(°|m|ft)$/, (typed) => (typed.trim() === unit ? "" : typed));
    if (unit !== "°" && /,\d{3}($|\.)/.test(bare)) {
      return showMessage("Write a coordinate without thousands separators, such as 1250.5", true);
    }
    const value = bare ? Number(bare.replace(",", ".").replace("−", "-")) : NaN;
    if (!turbine || !Number.isFinite(value)) {
      return showMessage(
        `A coordinate must be a number, such as ${unit === "°" ? "4.59" : "1250.5"}`,
        true,
      );
    }
    const from = this.#sent?.number === turbine.number ? this.#sent.xy : turbine.user_xy;
    const sent = (this.#sent = {
      number: turbine.number,
      xy: /** @type {Point} */ (from.with(axis, value)),
    });
    await this.editor.command("move", { turbines: [turbine.number], user_xy: sent.xy });
    if (this.#sent === sent) this.#sent = null;
  }
}
