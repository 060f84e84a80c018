/** The menu of reports and exports. */

import { byId, element, whenChanged } from "./dom.js";
import { showMessage } from "./figures.js";
import { fetched } from "./server.js";

/** @type {Record<string, Record<string, string>>} */
const GROUPS = {
  "This layout": {
    html: "Report (HTML)",
    pdf: "Report (PDF)",
    xlsx: "Workbook (Excel)",
    schedule: "Turbine schedule (CSV)",
  },
  "All scenarios": {
    "scenarios-pdf": "Comparison (PDF)",
    "scenarios-html": "Comparison (HTML)",
    "scenarios-xlsx": "Comparison (Excel)",
  },
  Coordinates: {
    csv: "CSV",
    geojson: "GeoJSON",
    gpkg: "GeoPackage",
    shp: "Shapefiles (zip)",
    dxf: "DXF",
    kml: "KML",
    windio: "windIO plant",
    iea37: "IEA37 layout",
    table: "Text table",
    markdown: "Markdown",
    latex: "LaTeX",
  },
};

export const offerDownloads = whenChanged((/** @type {string[]} */ formats) => {
  const known = Object.values(GROUPS).flatMap(Object.keys);
  const others = formats
    .filter((format) => !known.includes(format))
    .map((format) => [format, format]);
  const items = Object.entries(GROUPS).flatMap(([title, names], at, all) => [
    element("h3", {}, title),
    ...[...Object.entries(names), ...(at === all.length - 1 ? others : [])]
      .filter(([format]) => formats.includes(format))
      .map(([format, name]) => element("button", { onclick: () => download(format) }, name)),
  ]);
  byId("downloads").replaceChildren(...items);
});

/** @param {string} format */
async function download(format) {
  byId("downloads").hidePopover();
  showMessage("Preparing the file…", false);
  try {
    const response = await fetched("download", { format });
    const { name, notes, reservations } = JSON.parse(
      decodeURIComponent(response.headers.get("X-Download") ?? ""),
    );
    const href = URL.createObjectURL(await response.blob());
    element("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
    showMessage(
      [`Downloaded ${name}`, ...reservations, ...notes].join("\n"),
      reservations.length > 0,
    );
  } catch (error) {
    showMessage(/** @type {Error} */ (error).message, true);
  }
}
