/** What this tab is doing with the design, and drawing the whole page from that. */

import { byId, control, formatted, setText } from "./dom.js";
import { showCosts, showHeadline, showMessage, showVerdict } from "./figures.js";
import { projected } from "./geometry.js";
import { Markers } from "./markers.js";
import { Outline } from "./outline.js";
import { Overlays } from "./overlays.js";
import { Rose } from "./rose.js";
import { ask, Latest, Link } from "./server.js";
import { Shading } from "./shading.js";
import { SiteMap } from "./site-map.js";
import * as tabs from "./tabs.js";

/** @import {Estimate, Point, Results, Scene, State, Zone} from "./types.js" */
/** @typedef {"select" | "add" | "draw"} Mode */

const HINTS = {
  select: "",
  add: "Click to add a turbine, or press Enter for the star. Esc cancels.",
  draw: "Click each corner of the zone. Backspace takes one back, and Esc cancels.",
};

export class Editor {
  /** @type {State | null} */
  state = null;
  /** @type {Results | null} The last exact results, which may be of an earlier design. */
  results = null;
  /** @type {Mode} */
  mode = "select";
  /** @type {{turbine?: number, zone?: string}} */
  selected = {};
  /** @type {{number: number, xy: Point} | null} A move that is not made yet. */
  held = null;
  /** @type {(Estimate & {fromMwh: number, isMade?: boolean}) | null} */
  estimate = null;
  /** @type {string | null} */
  ghost = null;
  sortedBy = 0;

  /** @type {Map<string, Zone | null>} */
  #zones = new Map();
  #estimates = new Latest();
  #lost = "";
  #messageId = -1;

  /** @param {Scene} scene */
  constructor(scene) {
    this.scene = scene;
    this.site = new SiteMap(scene, (zone) => this.select({ zone }));
    this.shading = new Shading(this.site.map, scene.area, (xy) => {
      this.command("move", { turbine: this.selected.turbine, xy });
    });
    this.overlays = new Overlays(this.shading, scene.layers);
    this.outline = new Outline(this.site.map);
    this.rose = new Rose(scene.rose, () => this.render());
    this.markers = new Markers(this.site.map, {
      select: (turbine) => this.select({ turbine }),
      preview: (number, xy) => this.preview(number, xy),
      drop: () => this.drop(),
    });
    this.link = new Link(
      (state) => this.#take(state),
      (text) => showMessage(text, true),
      (text) => {
        if (text === this.#lost) return;
        this.#lost = text;
        this.render();
      },
    );
  }

  get canEdit() {
    return Boolean(this.state?.turbines.length && !this.state.job && !this.#lost);
  }

  get turbine() {
    return this.state?.turbines.find(({ number }) => number === this.selected.turbine);
  }

  /** @param {Editor["selected"]} selected */
  select(selected) {
    if (document.activeElement instanceof HTMLInputElement) document.activeElement.blur();
    this.selected = selected;
    this.render();
  }

  /** @param {Mode} mode */
  setMode(mode) {
    this.mode = mode;
    this.outline.clear();
    if (mode !== "select") this.selected = {};
    this.endPreview();
  }

  /**
   * @param {string} name
   * @param {object} [request]
   */
  command(name, request) {
    showMessage("", false);
    return this.link.command(name, request);
  }

  /**
   * Show what a move would be worth, or a new turbine if `number` is null.
   * @param {number | null} number
   * @param {Point} xy
   */
  preview(number, xy) {
    if (number !== null) {
      this.held = { number, xy };
      this.site.showRings(this.markers.places);
    }
    // The server reckons from the design that it has, so its AEP must be known here.
    const fromMwh = this.link.isSending ? undefined : this.state?.results?.aep_mwh;
    const previous = this.estimate;
    this.#estimates.ask("estimate", { turbine: number, xy }, (answer) => {
      const guessMwh = previous?.isMade ? previous.fromMwh + previous.gain_mwh : previous?.fromMwh;
      const knownMwh = fromMwh ?? guessMwh ?? this.results?.aep_mwh;
      if (knownMwh === undefined) return;
      this.estimate = { ...answer, fromMwh: knownMwh };
      this.#renderFigures();
      this.#renderCard();
    });
  }

  endPreview() {
    this.#estimates.cancel();
    this.held = this.estimate = null;
    this.render();
  }

  /** Make the move that is held. Its estimate stays until the exact figure comes. */
  drop() {
    const { held } = this;
    if (!held) return;
    this.held = null;
    this.#commit("move", { turbine: held.number, xy: held.xy });
  }

  /** @param {Point} xy */
  async add(xy) {
    this.mode = "select";
    if (await this.#commit("add", { xy }))
      this.select({ turbine: this.state?.turbines.at(-1)?.number });
  }

  /**
   * @param {string} name
   * @param {object} request
   */
  #commit(name, request) {
    this.#estimates.cancel();
    if (this.estimate) this.estimate.isMade = true;
    return this.command(name, request);
  }

  /** @param {State} state */
  #take(state) {
    const isSame = state.revision === this.state?.revision && !state.job && !this.state.job;
    const { id, text, is_error: isError } = state.message;
    if (id !== this.#messageId && (this.state || isError)) showMessage(text, isError);
    const hasNewFigures = state.results && state.results.aep_mwh;
    const isSettled = isSame && !this.estimate?.isMade && this.#isDrawn(state);
    this.#messageId = id;
    this.state = state;
    if (hasNewFigures) {
      if (!this.results && state.results?.warnings.length && !isError) {
        showMessage(`Warning: ${state.results.warnings[0]}. See Details.`, true);
      }
      this.results = state.results;
      if (this.estimate?.isMade) this.estimate = null;
    }
    if (!this.turbine && !state.zones.includes(this.selected.zone ?? "")) this.selected = {};
    if (state.job && this.mode !== "select") this.setMode("select");
    for (const key of state.zones) this.#fetchZone(key);
    if (!isSettled) this.render();
  }

  /**
   * A refused move leaves the revision as it was, but its marker must go back.
   * @param {State} state
   */
  #isDrawn(state) {
    const places = state.turbines.map(({ xy }) => String(xy)).sort();
    return this.held !== null || String(places) === String(this.markers.places.map(String).sort());
  }

  /** @param {string} key */
  async #fetchZone(key) {
    if (this.#zones.has(key)) return;
    this.#zones.set(key, null);
    const zone = await ask("zone", { key }).catch(() => null);
    if (zone) this.#zones.set(key, zone);
    else this.#zones.delete(key);
    this.render();
  }

  render() {
    const { state, results } = this;
    if (!state) return;
    const searched = state.job?.xy;
    const turbines = state.turbines.map((one, row) =>
      searched ? { ...one, xy: searched[row] } : one,
    );
    const zones = state.zones.flatMap((key) => this.#zones.get(key) ?? []);
    byId("map").classList.toggle("is-placing", this.mode !== "select");
    document.body.classList.toggle("is-searching", Boolean(searched));
    if (!this.link.isSending) this.markers.show(turbines, this.held?.number ?? null, this.canEdit);
    this.site.showRings(this.markers.places);
    this.site.showZones(zones, this.selected.zone ?? null);
    this.site.showGhost(state.saved.find(({ name }) => name === this.ghost)?.xy ?? []);
    tabs.showZones(zones.map((zone) => ({ ...zone, rings: [] })));
    if (results) {
      this.site.showShapes(results.shapes);
      this.overlays.offer(results.layers);
      tabs.showSaved(state.saved, this.ghost, results.aep_mwh);
      tabs.showDetails(results, this.scene.notices);
    }
    if (state.results?.aep_mwh) {
      const listed = state.turbines.map(
        (one) => /** @type {[number, string, boolean]} */ ([one.number, one.name, one.is_locked]),
      );
      tabs.showTurbines(listed, state.results.per_turbine, this.sortedBy);
    }
    tabs.highlightTurbine(this.selected.turbine ?? null);
    this.#renderOverlays(state);
    this.#renderControls(state);
    this.#renderStatus(state);
    this.#renderFigures();
    this.#renderCard();
  }

  /** @param {State} state */
  #renderOverlays(state) {
    const isPlacing = state.is_ready && !state.job && (this.mode === "add" || this.turbine);
    const placing = isPlacing ? { turbine: this.turbine?.number ?? null } : null;
    const version = JSON.stringify([state.turbines.map(({ xy }) => xy), state.zones]);
    this.overlays.update(version, state.job?.xy ? null : this.rose.directionDeg, placing);
  }

  /** @param {State} state */
  #renderControls(state) {
    const canStop = Boolean(state.job?.can_stop);
    const needEdit = [
      "add",
      "draw",
      "optimize",
      "effort",
      "objective",
      "route",
      "save",
      "download",
    ];
    for (const id of [...needEdit, "lock", "remove-zone"]) control(id).disabled = !this.canEdit;
    for (const [id, label] of [
      ["undo", state.undo],
      ["redo", state.redo],
    ]) {
      control(String(id)).disabled = !(this.canEdit && label);
      control(String(id)).title = label ?? "";
    }
    byId("add").ariaPressed = String(this.mode === "add");
    byId("draw").ariaPressed = String(this.mode === "draw");
    if (document.activeElement === byId(canStop ? "optimize" : "stop")) {
      queueMicrotask(() => byId(canStop ? "stop" : "optimize").focus());
    }
    byId("optimize").hidden = canStop;
    byId("stop").hidden = !canStop;
    byId("continued").hidden = !state.is_continued;
    control("afresh").disabled = !state.saved.length;
    byId("unsaved").hidden = state.is_saved || !state.turbines.length;
  }

  /** @param {State} state */
  #renderStatus({ job, status, is_ready: isReady }) {
    const working = job
      ? [job.title, job.activity].filter(Boolean).join(": ")
      : isReady
        ? ""
        : "Getting ready…";
    const text = this.#lost || status || working || HINTS[this.mode];
    byId("status").hidden = !text;
    byId("status").classList.toggle("is-working", Boolean(job));
    setText("status-text", text);
    byId("finish").hidden = this.mode !== "draw";
    byId("progress").hidden = Boolean(this.#lost) || !(status || working);
    if (job?.fraction) byId("progress").setAttribute("value", String(job.fraction));
    else byId("progress").removeAttribute("value");
  }

  #renderFigures() {
    const { state, results, estimate } = this;
    const job = state?.job?.aep_mwh ? state.job : null;
    const verdict = estimate ?? (job ? null : results);
    this.markers.mark(verdict?.violations ?? [], this.selected.turbine ?? null);
    if (!state || !results) return;
    /** @type {import("./figures.js").Headline} */
    let headline = {
      aepMwh: results.aep_mwh,
      beforeMwh: results.before_mwh,
      change: state.undo ?? "Last edit",
      badge: "",
    };
    if (estimate) {
      const change = this.mode === "add" ? "New turbine" : "This move";
      headline = {
        aepMwh: estimate.fromMwh + estimate.gain_mwh,
        beforeMwh: estimate.fromMwh,
        change,
        badge: "estimate",
      };
    } else if (job?.aep_mwh) {
      headline = {
        aepMwh: job.aep_mwh,
        beforeMwh: results.aep_mwh,
        change: "This search",
        badge: "best so far",
      };
    }
    const reference = state.saved.find(({ name }) => name === this.ghost) ?? state.saved[0];
    showHeadline(headline, results, reference, state.turbines.length);
    const isStale = !headline.badge && !state.results?.aep_mwh;
    document.body.classList.toggle("is-stale", isStale);
    if (isStale) setText("badge", "updating");
    const { violations = [], violation_count: count = 0 } = verdict ?? {};
    showVerdict({ violations, violation_count: count }, results.checked);
    showCosts(results.costs, Boolean(headline.badge));
    this.site.showCables(
      results.cables,
      results.cable_types,
      results.are_cables_stale || Boolean(headline.badge),
    );
  }

  #renderCard() {
    const { turbine, state, scene } = this;
    const zone = this.#zones.get(this.selected.zone ?? "");
    byId("nothing-selected").hidden = Boolean(turbine || zone);
    byId("turbine-card").hidden = !turbine;
    byId("zone-card").hidden = !zone;
    if (zone) {
      setText("zone-title", zone.name);
      setText("zone-figures", tabs.zoneFigures(zone));
      byId("remove-zone").hidden = !zone.is_removable;
    }
    if (!turbine || !state) return;
    setText("turbine-title", `Turbine ${turbine.name}${turbine.is_locked ? " (locked)" : ""}`);
    byId("lock").ariaPressed = String(turbine.is_locked);
    for (const id of ["x", "y", "delete"])
      control(id).disabled = turbine.is_locked || !this.canEdit;
    control("type").value = String(turbine.kind);
    control("type").disabled = !this.canEdit;
    const place = this.held ? projected(scene.to_user, this.held.xy) : turbine.user_xy;
    ["x", "y"].forEach((id, axis) => {
      const input = control(id);
      // What the user is typing stays.
      if (input === document.activeElement && input.value !== input.defaultValue) return;
      input.value = input.defaultValue = place[axis].toFixed(scene.unit === "°" ? 6 : 1);
    });
    const row = state.turbines.indexOf(turbine);
    const figures = state.results?.per_turbine
      ?.slice(0, 2)
      .map(({ label, unit, values, decimals }) => {
        return `${label} ${formatted(values[row], decimals)}${unit === "%" ? "" : " "}${unit}`;
      });
    if (figures) setText("turbine-figures", figures.join(" · "));
  }
}
