/** The menu of reports and exports. */

import { byId, element } from "./dom.js";
import { showMessage } from "./figures.js";
import { fetched } from "./server.js";

/** @type {Record<string, string>} */
const NAMES = {
  html: "Report (HTML)",
  pdf: "Report (PDF)",
  csv: "CSV",
  schedule: "Turbine schedule (CSV)",
  xlsx: "Workbook (Excel)",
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
};

/** @param {string[]} exports */
export function offerDownloads(exports) {
  for (const format of new Set([...Object.keys(NAMES), ...exports])) {
    byId("downloads").append(
      element("button", { onclick: () => download(format) }, NAMES[format] ?? format),
    );
  }
}

/** @param {string} format */
async function download(format) {
  byId("downloads").hidePopover();
  showMessage("Preparing the file…", false);
  try {
    const response = await fetched("download", { format });
    const { name, notes } = JSON.parse(
      decodeURIComponent(response.headers.get("X-Download") ?? ""),
    );
    const href = URL.createObjectURL(await response.blob());
    element("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
    showMessage([`Downloaded ${name}`, ...notes].join(". Note: "), false);
  } catch (error) {
    showMessage(/** @type {Error} */ (error).message, true);
  }
}
