/** What this tab is doing with the project, and drawing the whole page from that. */

import { byId, setText } from "./dom.js";
import { Dwellings } from "./dwellings.js";
import {
  needsShower,
  showCosts,
  showHeadline,
  showMessage,
  showNoFigures,
  verdictShower,
} from "./figures.js";
import { Form } from "./form.js";
import { Handles } from "./handles.js";
import { showControls, showScene, showStatus } from "./header.js";
import { showDetails, TurbineTable, zoneLister } from "./lists.js";
import { Markers } from "./markers.js";
import { Overlays } from "./overlays.js";
import { Rose } from "./rose.js";
import { Scenarios } from "./scenarios.js";
import { SelectionCard } from "./selection.js";
import { ask, Latest, Link, Wanted } from "./server.js";
import { Shading } from "./shading.js";
import { LIMITS, SiteMap } from "./site-map.js";
import { Tools } from "./tools.js";

/** @import {Headline} from "./figures.js" */
/** @import {Estimate, Hello, Point, Results, Scene, State, Violation, Zone} from "./types.js" */
/** @typedef {{turbines?: number[], zone?: string, shape?: string, substation?: number}} Selected */

/** The lines of the limits wait this long, so that they never delay a figure or a placement map. */
const QUIET_MS = 600;

/**
 * A figure from before the user's own wind or turbine is nothing to compare with.
 * @param {State} state
 */
const stepOf = ({ scenario, needs }) => `${needs.length} ${scenario}`;

export class Editor {
  /** @type {State | null} */
  state = null;
  /** @type {Scene | null} It may be of earlier inputs. */
  scene = null;
  /** @type {Results | null} The last exact results, which may be of an earlier design. */
  results = null;
  /** @type {Selected} A drawn shape goes by its name. */
  selected = {};
  /** @type {{numbers: number[], xy: Point} | null} A move that is not made yet. */
  held = null;
  /** @type {(Estimate & {fromMwh: number, isMade?: boolean}) | null} */
  estimate = null;
  lost = "";

  /** @type {Map<string, Zone | null>} */
  #zones = new Map();
  /** @type {Map<string, number>} The first AEP of each scenario in this tab. */
  #firstMwh = new Map();
  #estimates = new Latest();
  #scenes = new Wanted("scene", () => this.#takeScene(this.#scenes.answer));
  #details = new Wanted("details", () => showDetails(this.#details.answer));
  #limits = new Wanted("limits", () => this.render());
  #quiet = 0;
  #messageId = -1;
  /** @type {Set<string> | null} The names of the shapes before one was drawn. */
  #drawnBefore = null;
  #showVerdict = verdictShower((violation) => this.#pointTo(violation));
  #showNeeds = needsShower((key) => this.form.reveal(key));
  #listZones = zoneLister({
    select: (key) => this.#selectZone(this.#zones.get(key)),
    remove: (key) => this.command("remove-zone", { key }),
  });

  /** @param {Hello} hello */
  constructor(hello) {
    const render = () => this.render();
    /** @type {Editor["command"]} */
    const command = (name, request) => this.command(name, request);
    this.link = new Link(
      (state) => this.#take(state),
      (text) => {
        if (text === this.lost) return;
        this.lost = text;
        this.render();
      },
    );
    this.site = new SiteMap(hello, {
      zone: (zone) => this.#selectZone(zone),
      boundary: () =>
        this.select({ shape: this.scene?.drawn.find(({ key }) => key === "boundary")?.name }),
      layers: render,
    });
    const { map, layers } = this.site;
    this.shading = new Shading(map, (xy) => {
      if (this.tools.mode === "add") this.add(xy);
      else this.command("move", { turbines: this.selected.turbines, xy });
    });
    this.rose = new Rose(render);
    this.overlays = new Overlays(this.shading, {
      choose: () => {
        this.selected = {};
        this.rose.pick(null);
        this.tools.setMode("select");
      },
      placement: () => this.state && showStatus(this, this.state),
    });
    this.markers = new Markers(map, {
      select: (number, isAdded) => this.pick(number, isAdded),
      grab: (number) => this.selected.turbines?.includes(number) || this.pick(number, false),
      preview: (number, xy) => {
        const others = this.turbines.filter((one) => one.number !== number && !one.is_locked);
        this.preview([number, ...others.map((one) => one.number)], xy);
      },
      drop: () => this.drop(),
    });
    this.handles = new Handles(map, layers, {
      command,
      selectSubstation: (substation) => this.select({ substation }),
    });
    this.dwellings = new Dwellings(map, layers, {
      select: ({ name }) => this.select({ shape: name }),
      move: ({ id }, xy) => this.command("reshape", { id, corners: [xy] }),
    });
    this.form = new Form({
      send: (name, request) => this.link.command(name, request),
      mostBytes: hello.most_bytes,
    });
    this.table = new TurbineTable((number, isAdded) => {
      this.tools.setMode("select");
      this.pick(number, isAdded);
    });
    this.scenarios = new Scenarios(command, render);
    this.card = new SelectionCard(this);
    this.tools = new Tools(this);
  }

  /** Whether the inputs can be changed just now. */
  get canChange() {
    return Boolean(this.state && this.scene && !this.state.job && !this.lost);
  }

  /** Whether the layout can. */
  get canEdit() {
    return this.canChange && Boolean(this.state?.turbines.length);
  }

  get turbines() {
    return (
      this.state?.turbines.filter(({ number }) => this.selected.turbines?.includes(number)) ?? []
    );
  }

  get shape() {
    return this.scene?.drawn.find(({ name }) => name === this.selected.shape);
  }

  get zone() {
    const isIt = (/** @type {Zone} */ { key, name }) =>
      key === this.selected.zone || name === this.selected.shape;
    return this.#shownZones.find(isIt);
  }

  get #shownZones() {
    return this.scene?.zones.flatMap((key) => this.#zones.get(key) ?? []) ?? [];
  }

  /** @param {Selected} selected */
  select(selected) {
    if (document.activeElement instanceof HTMLInputElement) document.activeElement.blur();
    this.selected = selected;
    this.render();
  }

  /**
   * @param {number} number
   * @param {boolean} isAdded Whether it joins the selection, or leaves it.
   */
  pick(number, isAdded) {
    const earlier = isAdded ? (this.selected.turbines ?? []) : [];
    const turbines = earlier.includes(number)
      ? earlier.filter((one) => one !== number)
      : [...earlier, number];
    const place = this.markers.placeOf(number);
    if (!this.site.map.getBounds().contains([place[1], place[0]]))
      this.markers.bringIntoView([place]);
    this.select({ turbines });
  }

  /** @param {Zone | null | undefined} zone */
  #selectZone(zone) {
    const isDrawn = this.scene?.drawn.some(({ name }) => name === zone?.name);
    this.select(isDrawn ? { shape: zone?.name } : { zone: zone?.key });
  }

  /** @param {Violation} violation */
  #pointTo({ turbines, place }) {
    this.tools.setMode("select");
    const present = turbines.filter((number) =>
      this.state?.turbines.some((one) => one.number === number),
    );
    this.markers.bringIntoView([
      ...present.map((number) => this.markers.placeOf(number)),
      ...(place ? [place] : []),
    ]);
    this.select({ turbines: present });
    if (place) this.dwellings.openAt(place);
  }

  /**
   * The result is the refusal, if there is one. The page has then shown it.
   * @param {string} name
   * @param {object} [request]
   */
  async command(name, request) {
    showMessage("", false);
    const refusal = await this.link.command(name, request);
    if (refusal) showMessage(refusal.message, true);
    if (refusal?.isInForm) {
      const fields = this.state?.form.flatMap((group) => group.fields) ?? [];
      this.form.reveal(
        fields.find(({ refused }) => refused?.error === refusal.message)?.key ?? "",
        false,
      );
    }
    return refusal;
  }

  /**
   * The new shape is selected once it is there, so that it can be named.
   * @param {string} kind
   * @param {Point[]} corners
   */
  async draw(kind, corners) {
    this.#drawnBefore = new Set(this.scene?.drawn.map(({ name }) => name));
    if (await this.command("draw", { kind, corners })) this.#drawnBefore = null;
  }

  /**
   * Show what it would be worth to move some turbines, or without any to add one.
   * @param {number[]} numbers The first goes to `xy`, and the others keep their places around it.
   * @param {Point} xy
   */
  preview(numbers, xy) {
    if (numbers.length) {
      const [x, y] = this.held?.xy ?? this.#restingPlace(numbers[0]);
      for (const number of numbers.slice(1)) {
        const [east, north] = this.markers.placeOf(number);
        this.markers.put(number, [east + xy[0] - x, north + xy[1] - y]);
      }
      this.markers.put(numbers[0], xy);
      this.held = { numbers, xy };
      this.site.showRings(this.markers.places);
    }
    // The server reckons from the design that it has, so its AEP must be known here.
    const fromMwh = this.link.isSending ? undefined : this.state?.results?.aep_mwh;
    const previous = this.estimate;
    this.#estimates.ask("estimate", { turbines: numbers, xy }, (answer) => {
      const guessMwh = previous?.isMade ? previous.fromMwh + previous.gain_mwh : previous?.fromMwh;
      const knownMwh = fromMwh ?? guessMwh ?? this.results?.aep_mwh;
      if (knownMwh === undefined) return;
      this.estimate = { ...answer, fromMwh: knownMwh };
      this.#renderFigures();
      this.card.show();
    });
  }

  /** @param {number} number */
  #restingPlace(number) {
    const known = this.link.isSending
      ? undefined
      : this.state?.turbines.find((one) => one.number === number);
    return known?.xy ?? this.markers.placeOf(number);
  }

  endPreview() {
    this.#estimates.cancel();
    this.held = null;
    this.estimate = null;
    this.markers.letGo();
    this.render();
  }

  /** Make the move that is held. Its estimate stays until the exact figure comes. */
  drop() {
    const { held } = this;
    if (!held) return;
    this.held = null;
    this.#commit("move", { turbines: held.numbers, xy: held.xy });
  }

  /** @param {Point} xy */
  async add(xy) {
    this.tools.mode = "select";
    if (await this.#commit("add", { xy })) return;
    this.select({ turbines: this.state?.turbines.slice(-1).map(({ number }) => number) });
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
    const isSettled = isSame && !this.estimate?.isMade && this.#isDrawn(state);
    this.#messageId = id;
    this.state = state;
    if (state.is_scored || !state.turbines.length) {
      this.results = state.results;
      if (this.estimate?.isMade) this.estimate = null;
    }
    if (state.results && !this.#firstMwh.has(stepOf(state)))
      this.#firstMwh.set(stepOf(state), state.results.aep_mwh);
    if (this.selected.turbines) {
      const turbines = this.turbines.map(({ number }) => number);
      this.selected = turbines.length ? { turbines } : {};
    }
    this.#scenes.want({}, state.stage);
    if (state.job && !["select", "measure"].includes(this.tools.mode)) this.tools.setMode("select");
    if (!isSettled) this.render();
  }

  /** @param {Scene} scene */
  #takeScene(scene) {
    showScene(scene, this.scene);
    this.scene = scene;
    this.rose.show(scene.rose);
    this.shading.area = scene.area;
    this.site.show(scene);
    for (const key of scene.zones) this.#fetchZone(key);
    const drawn = scene.drawn.find(({ name }) => this.#drawnBefore?.has(name) === false);
    if (drawn) this.selected = { shape: drawn.name };
    if ((this.selected.substation ?? -1) >= scene.substations.length) this.selected = {};
    this.#drawnBefore = null;
    this.render();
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
    const { state, results, scene } = this;
    if (!state) return;
    this.form.show(state.form);
    this.#showNeeds(state.needs, scene?.error ?? "");
    this.scenarios.show(state, this.canChange);
    this.tools.show();
    showControls(this, state);
    showStatus(this, state);
    if (!scene) return;
    const searched = state.job?.xy;
    const turbines = state.turbines.map((one, row) =>
      searched ? { ...one, xy: searched[row] } : one,
    );
    document.body.classList.toggle("is-searching", Boolean(searched));
    if (!this.link.isSending) this.markers.show(turbines, this.held?.numbers ?? [], this.canEdit);
    this.site.showRings(this.markers.places);
    this.site.showZones(this.#shownZones, this.zone?.key ?? null);
    this.site.showGhost(this.scenarios.ghost?.xy ?? []);
    this.site.showShapes(results?.shapes ?? []);
    this.#listZones(
      this.#shownZones.map(({ key, name, is_removable }) => ({ key, name, is_removable })),
    );
    this.handles.show(scene.substations, this.selected.substation, this.shape, this.canChange);
    this.dwellings.show(results?.dwellings ?? scene.dwellings, scene.drawn);
    if (state.is_scored)
      this.table.show(
        state.results ? state.turbines : [],
        state.types,
        state.results?.per_turbine ?? [],
      );
    this.table.highlight(this.selected.turbines ?? []);
    this.#renderOverlays(state, scene);
    this.#renderFigures();
    this.card.show();
  }

  /**
   * @param {State} state
   * @param {Scene} scene
   */
  #renderOverlays(state, scene) {
    const hasLayout = state.turbines.length > 0;
    const turbines = this.selected.turbines ?? [];
    const isPlacing =
      hasLayout &&
      state.is_ready &&
      !state.job &&
      (this.tools.mode === "add" || turbines.length === 1);
    const version = JSON.stringify([state.stage, state.turbines]);
    const layers = {
      stage: scene.stage,
      inputs: scene.layers,
      results: this.results?.layers ?? [],
    };
    const directionDeg = hasLayout && !state.job?.xy ? this.rose.directionDeg : null;
    this.overlays.update(layers, version, directionDeg, isPlacing ? { turbines } : null);
    if (!byId("details").hidden && state.is_scored) {
      this.#details.want(state.results && {}, `${version} ${state.undo}`);
      showDetails(this.#details.answer);
    }
    const isCurrent = state.results && !state.job;
    this.site.showLimits(this.#limits.answer?.lines ?? [], layers.results.length > 0);
    clearTimeout(this.#quiet);
    if (!isCurrent || !this.site.layers.isShown(LIMITS)) {
      if (!hasLayout || state.job || !layers.results.length) this.#limits.want(null, "");
      return;
    }
    const wait = () => {
      if (this.held || !this.overlays.placement.isCurrent) this.#quiet = setTimeout(wait, QUIET_MS);
      else this.#limits.want({}, version);
    };
    this.#quiet = setTimeout(wait, QUIET_MS);
  }

  #renderFigures() {
    const { state, results, estimate } = this;
    if (!state) return;
    const job = state.job?.aep_mwh ? state.job : null;
    const verdict = estimate ?? (job ? null : results);
    this.markers.mark(verdict?.violations ?? [], this.selected.turbines ?? []);
    this.markers.showModes(job ? [] : (results?.night_modes ?? []));
    const known = verdict && {
      violations: verdict.violations,
      violation_count: verdict.violation_count,
    };
    this.#showVerdict(
      known,
      results?.checked ?? [],
      results?.warnings ?? [],
      job ? "checked when the search ends" : "not checked yet",
    );
    const isStale = Boolean(results) && !estimate && !job && !state.results;
    document.body.classList.toggle("is-stale", isStale);
    if (!results) {
      this.site.showCables(null, null, false);
      return showNoFigures();
    }
    /** @type {Headline} */
    let headline = {
      aepMwh: results.aep_mwh,
      beforeMwh: results.before_mwh,
      change: state.undo ?? "Last edit",
      badge: "",
    };
    if (estimate) {
      const change = this.tools.mode === "add" ? "New turbine" : "This move";
      headline = {
        aepMwh: estimate.fromMwh + estimate.gain_mwh,
        beforeMwh: estimate.fromMwh,
        change,
        badge: "estimate",
        curtailmentMwh: estimate.curtailment_mwh,
      };
    } else if (job?.aep_mwh) {
      headline = {
        aepMwh: job.aep_mwh,
        beforeMwh: results.aep_mwh,
        change: "This search",
        badge: "best so far",
      };
    }
    const { ghost } = this.scenarios;
    const reference = ghost
      ? { title: `Against ${ghost.cells[0]}`, aepMwh: ghost.aep_mwh }
      : { title: "Since opening", aepMwh: this.#firstMwh.get(stepOf(state)) ?? null };
    showHeadline(headline, results, reference, state.turbines.length);
    if (isStale) setText("badge", "updating");
    const { lcoe, before_lcoe: beforeLcoe } = results;
    showCosts(
      results.costs,
      Boolean(headline.badge),
      lcoe && beforeLcoe ? lcoe - beforeLcoe : null,
    );
    this.site.showCables(
      results.cables,
      results.cable_types,
      results.are_cables_stale || Boolean(headline.badge),
    );
  }
}
