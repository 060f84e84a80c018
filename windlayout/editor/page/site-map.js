/** The map, with all that the user cannot drag. */

import * as L from "./leaflet.js";
import { byId, element, whenChanged } from "./dom.js";
import { allOnMap, alongRing, onMap } from "./geometry.js";
import { LayerList } from "./layer-list.js";
import { areaStyle, lookOf, swatch } from "./patterns.js";

/** @import {Hello, LimitLine, Point, Scene, Shape, Zone} from "./types.js" */

const INK = "#1c2733";
const MUTED = "#5b6775";
const MARGIN_PX = 22;
const TOOLS_PX = 40;
const FIT_STEPS = 6;
/** The size of the legend, which comes and goes. */
const LEGEND_PX = { width: 520, height: 116 };
const PASSIVE = { interactive: false };
const RINGS = "spacing rings";
export const LIMITS = "limits at dwellings, as lines";

/** @type {Record<string, L.PathOptions>} */
const STYLES = {
  line: { color: "#56b4e9", weight: 1 },
  link: { color: "#d55e00", weight: 2, dashArray: "2 5" },
  ring: { color: MUTED, weight: 0.7, fill: false },
};
const DASHES = ["7 4", "2 4", "9 3 2 3"];

// Leaflet drops corners that are within a pixel of a line, and a circle would show facets.
L.Polyline.mergeOptions({ smoothFactor: 0.55 });

export class SiteMap {
  /** @type {Scene | null} */
  #scene = null;
  /** @type {Record<"scene" | "results" | "references", Set<string>>} */
  #labels = { scene: new Set(), results: new Set(), references: new Set() };
  /** @type {Shape[]} */
  #rings = [];
  /** @type {Point[]} */
  #turbines = [];
  #isUnmoved = true;

  /**
   * @param {Hello} hello
   * @param {{zone: (zone: Zone) => void, boundary: () => void, layers: () => void}} handlers
   */
  constructor(hello, handlers) {
    this.handlers = handlers;
    const options = {
      crs: L.CRS.Simple,
      minZoom: -12,
      maxZoom: 2,
      zoomSnap: 0,
      wheelPxPerZoomLevel: 90,
    };
    const off = {
      attributionControl: false,
      zoomControl: false,
      doubleClickZoom: false,
      boxZoom: false,
      keyboard: false,
      trackResize: false,
    };
    const map = (this.map = L.map("map", { ...options, ...off }).setView([0, 0], -4));
    ["ground", "shading", "site"].forEach((pane, at) => {
      map.createPane(pane).style.zIndex = String(300 + 10 * at);
    });
    this.ground = L.polygon([], {
      ...PASSIVE,
      pane: "ground",
      stroke: false,
      fillColor: "#fff",
    }).addTo(map);
    this.setback = L.polyline([], { ...PASSIVE, color: MUTED, weight: 1, dashArray: "5 4" }).addTo(
      map,
    );
    this.outline = L.polygon([], { ...PASSIVE, color: INK, weight: 1.5, fill: false }).addTo(map);
    // The outline is too thin to click on.
    this.rim = L.polygon([], {
      opacity: 0,
      weight: 12,
      fill: false,
      bubblingMouseEvents: false,
    }).addTo(map);
    this.rim.on("click", () => handlers.boundary());
    this.ghost = L.layerGroup().addTo(map);
    this.layers = new LayerList(map, hello, () => {
      this.ground.setStyle({ fillOpacity: this.layers?.hasBackground ? 0.25 : 1 });
      this.showRings(this.#turbines);
      handlers.layers();
    });
    this.#addControls();
  }

  /** @param {Scene} scene */
  show(scene) {
    const before = this.#scene;
    this.#scene = scene;
    const area = scene.has_site ? allOnMap(scene.area) : [];
    this.ground.setLatLngs(area);
    this.outline.setLatLngs(area);
    this.rim.setLatLngs(scene.drawn.some(({ key }) => key === "boundary") ? area : []);
    this.setback.setLatLngs(allOnMap(scene.setback));
    this.#showNeighbours(scene.neighbours);
    this.#showAreas(scene.shapes);
    this.#showReferences(scene.references);
    if (JSON.stringify([scene.view, scene.crs]) === JSON.stringify([before?.view, before?.crs]))
      return;
    this.layers.locate(scene);
    // A boundary that was drawn or reshaped is in view already.
    const [low, high] = [0, 2].map((at) => onMap([scene.view[at], scene.view[at + 1]]));
    const isInView = this.map.getBounds().intersects(L.latLngBounds(low, high));
    const isReshaped = before?.has_site && scene.drawn.some(({ key }) => key === "boundary");
    if (!(isReshaped && isInView && scene.crs === before.crs)) this.fit();
  }

  /** Show the whole site, as large as it can be with no card over its outline. */
  fit() {
    const { map } = this;
    if (!this.#scene) return;
    const outline = this.#scene.area.flatMap(alongRing).map(onMap);
    const size = map.getSize();
    const rose = byId("rose").getBoundingClientRect();
    const isHidden = (/** @type {L.LatLng} */ place) => {
      const { x, y } = map.latLngToContainerPoint(place);
      const isUnderLegend = x < LEGEND_PX.width && y > size.y - LEGEND_PX.height;
      return isUnderLegend || (x > size.x - rose.width - 14 && y > size.y - rose.height - 34);
    };
    for (let step = 0; step <= FIT_STEPS; step++) {
      map.fitBounds(L.latLngBounds(outline), {
        paddingTopLeft: [MARGIN_PX, MARGIN_PX + TOOLS_PX],
        paddingBottomRight: [
          MARGIN_PX,
          2 * MARGIN_PX +
            Math.min(Math.max(LEGEND_PX.height, rose.height) - 8, size.y / 4) * (step / FIT_STEPS),
        ],
        animate: false,
      });
      if (!outline.some(isHidden)) break;
    }
    this.#isUnmoved = true;
  }

  showZones = whenChanged((/** @type {Zone[]} */ zones, /** @type {string | null} */ selected) => {
    /** @type {[string, string, boolean][]} */
    const kinds = [
      ["exclusion zones", "exclusion", true],
      ["ruled out by the data", "derived", false],
    ];
    for (const [label, kind, isOwn] of kinds) {
      const own = zones.filter((zone) => (zone.origin === "user") === isOwn);
      const layer = this.layers.fresh(label, swatch(kind), own.length > 0);
      for (const zone of own) {
        const emphasis = zone.key === selected ? { color: INK, weight: 2.5 } : {};
        L.polygon(allOnMap(zone.rings), {
          ...areaStyle(kind),
          ...emphasis,
          bubblingMouseEvents: false,
        })
          .bindTooltip(element("span", {}, zone.name), { sticky: true })
          .on("click", () => this.handlers.zone(zone))
          .addTo(layer);
      }
    }
  });

  #showAreas = whenChanged((/** @type {Shape[]} */ shapes) => {
    this.layers.drop(this.#labels.scene);
    for (const { label, parts } of shapes) {
      this.#labels.scene.add(label);
      L.polygon(allOnMap(parts), areaStyle("ground", 0.7))
        .bindTooltip(element("span", {}, label), { sticky: true })
        .addTo(this.layers.fresh(label, swatch("ground")));
    }
  });

  #showNeighbours = whenChanged((/** @type {Point[]} */ places) => {
    const layer = this.layers.fresh("neighbours", "neighbour", places.length > 0);
    const icon = L.divIcon({ className: "symbol neighbour", iconSize: [12, 12] });
    const options = { icon, ...PASSIVE, keyboard: false, zIndexOffset: -1e4 };
    for (const xy of places) L.marker(onMap(xy), options).addTo(layer);
  });

  #showReferences = whenChanged((/** @type {Scene["references"]} */ references) => {
    this.layers.drop(this.#labels.references);
    const style = { ...PASSIVE, pane: "site", color: "#6b5b3e", weight: 0.8 };
    for (const { name, lines, points } of references) {
      this.#labels.references.add(name);
      const layer = this.layers
        .fresh(name, "reference")
        .addLayer(L.polyline(allOnMap(lines), style));
      for (const xy of points) L.circleMarker(onMap(xy), { ...style, radius: 2.5 }).addTo(layer);
    }
  });

  /** What the constraints draw for a layout. The page knows only their symbols. */
  showShapes = whenChanged((/** @type {Shape[]} */ shapes) => {
    this.layers.drop(this.#labels.results);
    this.#rings = shapes.filter(({ symbol }) => symbol === "ring");
    for (const { label, symbol, parts } of shapes) {
      this.#labels.results.add(label);
      const layer = this.layers.fresh(label, symbol, true, symbol !== "ring");
      if (symbol !== "ring")
        L.polyline(allOnMap(parts), { ...STYLES[symbol], ...PASSIVE }).addTo(layer);
    }
    this.showRings(this.#turbines);
  });

  /**
   * Rings of one size follow a drag. Those of several sizes wait for its end.
   * @param {Point[]} turbines
   */
  showRings(turbines) {
    this.#turbines = turbines;
    if (!this.layers?.isShown(RINGS)) return;
    const rings = this.#rings.flatMap(({ parts: [outline], centres }) =>
      ((this.#rings.length > 1 && centres) || turbines).map(([x, y]) =>
        outline.map(([east, north]) => onMap([x + east, y + north])),
      ),
    );
    L.polyline(rings, { ...STYLES.ring, ...PASSIVE }).addTo(this.layers.fresh(RINGS, "ring"));
  }

  showLimits = whenChanged((/** @type {LimitLine[]} */ lines, /** @type {boolean} */ isUsed) => {
    const layer = this.layers.fresh(LIMITS, "limit", isUsed);
    const names = [...new Set(lines.map(({ name }) => name))];
    lines.forEach(({ name, label, parts }, at) => {
      const dashArray = DASHES[names.indexOf(name) % DASHES.length];
      const style = {
        ...PASSIVE,
        pane: "site",
        color: lookOf(name).colour,
        weight: 1.1,
        opacity: 0.7,
        dashArray,
      };
      L.polyline(allOnMap(parts), style).addTo(layer);
      const longest = parts.toSorted((a, b) => b.length - a.length)[0];
      if (!longest) return;
      const icon = L.divIcon({
        className: "limit-label",
        html: element("span", {}, `${name} ${label}`),
      });
      const place = longest[Math.floor((longest.length * (at + 0.5)) / lines.length)];
      L.marker(onMap(place), { icon, ...PASSIVE, keyboard: false, zIndexOffset: -2e4 }).addTo(
        layer,
      );
    });
  });

  showCables = whenChanged(
    (
      /** @type {Point[][] | null} */ paths,
      /** @type {number[] | null} */ types,
      /** @type {boolean} */ areStale,
    ) => {
      const layer = this.layers.fresh("cables", "cable", Boolean(paths));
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

  #addControls() {
    const { map } = this;
    map.on("movestart", () => (this.#isUnmoved = false));
    new ResizeObserver(() => {
      const wasUnmoved = this.#isUnmoved;
      map.invalidateSize({ animate: false });
      if (wasUnmoved) this.fit();
    }).observe(byId("map"));
    const zoom = L.control.zoom({ position: "topright" }).addTo(map);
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
    L.control.scale({ imperial: false, maxWidth: 160 }).addTo(map);
  }
}
