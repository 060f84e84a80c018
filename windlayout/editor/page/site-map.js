/** The map with everything on it but the turbines and the shading, and the list of its layers. */

import * as L from "/leaflet/leaflet-src.esm.js";
import { byId, capitalized, element, setText, whenChanged } from "./dom.js";
import { allOnMap, alongRing, boundsOnMap, onMap } from "./geometry.js";
import { Tiles } from "./tiles.js";

/** @import {Point, Scene, Shape, Zone} from "./types.js" */

const INK = "#1c2733";
const MUTED = "#5b6775";
const VERMILION = "#d55e00";
const [MARGIN_PX, NOTICE_PX, LEGEND_PX, FIT_STEPS] = [24, 34, 62, 4];
const PASSIVE = { interactive: false };

/** @type {Record<string, L.PathOptions>} */
const STYLES = {
  area: { color: "#cc79a7", weight: 1, fillColor: "url(#excluded)", fillOpacity: 1 },
  line: { color: "#56b4e9", weight: 1 },
  link: { color: "#d55e00", weight: 2, dashArray: "2 5" },
  ring: { color: MUTED, weight: 0.7, fill: false },
};

// Leaflet drops corners that are within a pixel of a line, and a circle would show facets.
L.Polyline.mergeOptions({ smoothFactor: 0.55 });

export class SiteMap {
  /** @type {Map<string, L.LayerGroup>} */
  #layers = new Map();
  /** @type {Set<string>} */
  #shapeLabels = new Set();
  /** @type {Shape | undefined} */
  #ring;
  /** @type {Point[]} */
  #turbines = [];
  /** @type {L.LatLngBounds | undefined} */
  #fitted;

  /**
   * @param {Scene} scene
   * @param {(key: string) => void} onZone
   */
  constructor(scene, onZone) {
    this.scene = scene;
    this.onZone = onZone;
    const options = {
      crs: L.CRS.Simple,
      minZoom: -14,
      maxZoom: 2,
      zoomSnap: 0,
      wheelPxPerZoomLevel: 90,
    };
    const off = {
      attributionControl: false,
      zoomControl: false,
      doubleClickZoom: false,
      keyboard: false,
    };
    const map = (this.map = L.map("map", { ...options, ...off }));
    ["ground", "shading", "site"].forEach((pane, at) => {
      map.createPane(pane).style.zIndex = String(300 + 10 * at);
    });
    this.fit();
    map.setMinZoom(map.getZoom() - 3);
    this.#addControls();
    const area = allOnMap(scene.area);
    this.ground = L.polygon(area, {
      ...PASSIVE,
      pane: "ground",
      stroke: false,
      fillColor: "#fff",
      fillOpacity: 1,
    });
    if (scene.has_site) {
      this.ground.addTo(map);
      L.polygon(area, { ...PASSIVE, color: INK, weight: 1.5, fill: false }).addTo(map);
    }
    L.polyline(allOnMap(scene.setback), {
      ...PASSIVE,
      color: MUTED,
      weight: 1,
      dashArray: "5 4",
    }).addTo(map);
    if (scene.neighbours.length) this.#addPoints("neighbours", "neighbour", scene.neighbours);
    if (scene.substations.length)
      this.#addPoints("substations", "substation", scene.substations, 16);
    this.ghost = L.layerGroup().addTo(map);
    this.#addBackgrounds();
    this.fit();
  }

  /** Show the whole site, as large as it can be with no card over its outline. */
  fit() {
    const { map } = this;
    const origin = byId("map").getBoundingClientRect();
    const [layers, rose] = ["layers", "rose"].map((id) => byId(id).getBoundingClientRect());
    const outline = this.scene.area.flatMap(alongRing).map(onMap);
    const bounds = L.latLngBounds(outline);
    const isHidden = (/** @type {L.LatLng} */ place) => {
      const { x, y } = map.latLngToContainerPoint(place).add([origin.left, origin.top]);
      const apart = ({ left, top, right, bottom } = layers) =>
        Math.max(left - x, x - right, top - y, y - bottom);
      return Math.min(apart(layers), apart(rose)) < MARGIN_PX / 2;
    };
    for (let step = 0; step <= FIT_STEPS; step++) {
      const [left, right] = [layers, rose].map(({ width }) => ((width + 10) * step) / FIT_STEPS);
      for (const [west, east] of [
        [left, 0],
        [0, right],
        [left, right],
      ]) {
        map.fitBounds(bounds, {
          paddingTopLeft: [MARGIN_PX + west, MARGIN_PX + NOTICE_PX],
          paddingBottomRight: [MARGIN_PX + east, MARGIN_PX + LEGEND_PX],
          animate: false,
        });
        this.#fitted = map.getBounds();
        if (!outline.some(isHidden)) return;
      }
    }
  }

  /** Fit again as the list of layers grows, unless the user has moved the map. */
  #refit() {
    const isUnmoved = this.#fitted?.equals(this.map.getBounds(), 2 / 2 ** this.map.getZoom());
    if (isUnmoved) this.fit();
  }

  showZones = whenChanged((/** @type {Zone[]} */ zones, /** @type {string | null} */ selected) => {
    if (!zones.length && !this.#layers.has("exclusions")) return;
    const layer = this.#layer("exclusions", "area").clearLayers();
    for (const { key, name, rings } of zones) {
      const isSelected = key === selected;
      const style = {
        ...STYLES.area,
        color: isSelected ? INK : VERMILION,
        weight: isSelected ? 2.5 : 1,
      };
      L.polygon(allOnMap(rings), { ...style, bubblingMouseEvents: false })
        .bindTooltip(element("span", {}, name), { sticky: true })
        .on("click", () => this.onZone(key))
        .addTo(layer);
    }
  });

  /** What the constraints draw. The page knows only their symbols. */
  showShapes = whenChanged((/** @type {Shape[]} */ shapes) => {
    for (const label of this.#shapeLabels) this.#layers.get(label)?.clearLayers();
    for (const shape of shapes) {
      const { label, symbol, parts } = shape;
      const layer = this.#layer(label, symbol, symbol !== "ring");
      this.#shapeLabels.add(label);
      if (symbol === "ring") this.#ring = shape;
      else if (symbol in STYLES) {
        const [places, style] = [allOnMap(parts), { ...STYLES[symbol], ...PASSIVE }];
        layer.addLayer(symbol === "area" ? L.polygon(places, style) : L.polyline(places, style));
      } else if (!layer.getLayers().length) this.#addPoints(label, symbol, parts.flat());
    }
    this.showRings(this.#turbines);
  });

  /** @param {Point[]} turbines */
  showRings(turbines) {
    this.#turbines = turbines;
    const layer = this.#ring && this.#layers.get(this.#ring.label);
    if (!this.#ring || !layer || !this.map.hasLayer(layer)) return;
    const [outline] = this.#ring.parts;
    const rings = turbines.map(([x, y]) =>
      outline.map(([east, north]) => onMap([x + east, y + north])),
    );
    L.polyline(rings, { ...STYLES.ring, ...PASSIVE }).addTo(layer.clearLayers());
  }

  showCables = whenChanged(
    (
      /** @type {Point[][] | null} */ paths,
      /** @type {number[] | null} */ types,
      /** @type {boolean} */ areStale,
    ) => {
      if (!paths && !this.#layers.has("cables")) return;
      const layer = this.#layer("cables", "cable").clearLayers();
      for (const type of new Set(types)) {
        const own = (paths ?? []).filter((_, link) => types?.[link] === type);
        const style = areStale
          ? { color: MUTED, weight: 1, dashArray: "3 5" }
          : { color: "#8a5a00", weight: Math.min(1.2 + 0.9 * type, 5) };
        L.polyline(allOnMap(own), { ...style, ...PASSIVE }).addTo(layer);
      }
    },
  );

  showGhost = whenChanged((/** @type {Point[]} */ places) => {
    this.ghost.clearLayers();
    const style = {
      radius: 8,
      color: INK,
      weight: 1.3,
      dashArray: "3 2",
      fillColor: "#fff",
      fillOpacity: 0.6,
    };
    for (const xy of places)
      L.circleMarker(onMap(xy), { ...style, ...PASSIVE, className: "ghost" }).addTo(this.ghost);
  });

  /**
   * A layer gets its checkbox when it is first asked for.
   * @param {string} label
   * @param {string} symbol
   */
  #layer(label, symbol, isShown = true) {
    const known = this.#layers.get(label);
    if (known) return known;
    const layer = L.layerGroup();
    const box = element("input", { type: "checkbox", checked: isShown });
    box.onchange = () => {
      this.map[box.checked ? "addLayer" : "removeLayer"](layer);
      this.showRings(this.#turbines);
    };
    const sample = element("span", { className: `symbol ${symbol}` });
    byId("overlays").append(element("label", {}, box, sample, capitalized(label)));
    this.#layers.set(label, isShown ? layer.addTo(this.map) : layer);
    return layer;
  }

  /**
   * @param {string} label
   * @param {string} symbol
   * @param {Point[]} places
   */
  #addPoints(label, symbol, places, size = 12) {
    const icon = L.divIcon({ className: `symbol ${symbol}`, iconSize: [size, size] });
    const options = { icon, ...PASSIVE, keyboard: false, zIndexOffset: -1e4 };
    for (const xy of places) L.marker(onMap(xy), options).addTo(this.#layer(label, symbol));
  }

  #addControls() {
    new ResizeObserver(() => this.#refit()).observe(byId("layers"));
    const zoom = L.control.zoom({ position: "topright" }).addTo(this.map);
    const whole = element("a", {
      href: "#",
      role: "button",
      title: "Show the whole site",
      id: "whole",
    });
    whole.ariaLabel = whole.title;
    whole.onclick = (event) => {
      event.preventDefault();
      this.fit();
    };
    zoom.getContainer()?.append(whole);
    L.control.scale({ imperial: false, maxWidth: 160 }).addTo(this.map);
  }

  /** Tile requests tell their server where the site is, so only --tiles switches any on. */
  #addBackgrounds() {
    const { to_mercator: toMercator, tiles, openstreetmap, view, coordinates } = this.scene;
    setText("credit", coordinates);
    if (!toMercator) return;
    /** @type {Set<string>} */
    const shown = new Set();
    for (const [label, template] of [
      ["Background map", tiles],
      ["OpenStreetMap", openstreetmap],
    ]) {
      if (!label || !template) continue;
      const layer = new Tiles(template, toMercator, boundsOnMap(view).pad(0.5));
      const box = element("input", { type: "checkbox", checked: template === tiles });
      const apply = () => {
        this.map[box.checked ? "addLayer" : "removeLayer"](layer);
        shown[box.checked ? "add" : "delete"](template);
        this.ground.setStyle({ fillOpacity: shown.size ? 0.25 : 1 });
        setText(
          "credit",
          shown.has(openstreetmap) ? `${coordinates} · © OpenStreetMap contributors` : coordinates,
        );
      };
      box.onchange = apply;
      apply();
      const title = `This tells ${new URL(template).host} where your site is`;
      byId("backgrounds").append(element("label", { title }, box, label));
    }
  }
}
