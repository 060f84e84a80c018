/** The shapes of the server's answers, as `views.py` and `workspace.py` make them. */

/** @typedef {[number, number]} Point East and north, in the site's metres. */
/** @typedef {[number, number, number, number]} Bounds West, south, east and north. */
/** @typedef {{centre: Point, scale: number, terms: number[][]}} Polynomial */
/** @typedef {{label: string, value: string, remark: string, is_stale?: boolean}} Fact */
/** @typedef {{message: string, turbines: number[]}} Violation */
/** @typedef {{violations: Violation[], violation_count: number}} Verdict */
/** @typedef {Verdict & {gain_mwh: number}} Estimate */
/** @typedef {{label: string, symbol: string, parts: Point[][]}} Shape */
/** @typedef {{key: string, name: string, area_km2: number, is_removable: boolean, rings: Point[][]}} Zone */

/**
 * @typedef {object} Turbine
 * @property {number} number
 * @property {string} name Its number, if it has no other.
 * @property {string} tag That name, short enough for the map.
 * @property {Point} xy
 * @property {Point} user_xy
 * @property {boolean} is_locked
 * @property {number} kind
 */

/**
 * @typedef {object} Scene
 * @property {string} session Tells this start of the server from any other.
 * @property {string} name
 * @property {string} subtitle
 * @property {Bounds} view
 * @property {string[]} types The turbine types, by their `kind`.
 * @property {Point[][]} area
 * @property {boolean} has_site
 * @property {Point[][]} setback
 * @property {Point[]} neighbours
 * @property {Point[]} substations
 * @property {[number, number][]} rose Each direction in degrees, and its frequency.
 * @property {string[]} layers
 * @property {boolean} has_costs
 * @property {string} coordinates
 * @property {string} unit
 * @property {Polynomial} to_user
 * @property {Polynomial | null} to_mercator
 * @property {string[]} notices
 * @property {string} effort
 * @property {string} objective
 * @property {string | null} tiles
 * @property {string} openstreetmap
 * @property {string[]} formats
 */

/**
 * @typedef {object} Figures
 * @property {number} aep_mwh
 * @property {number | null} before_mwh The AEP before the last edit.
 * @property {number} decimals
 * @property {number} wake_loss
 * @property {number} capacity_mw
 * @property {Fact[]} costs
 * @property {Fact[]} facts
 * @property {string[]} checked
 * @property {{title: string, header: string[], rows: string[][]}[]} tables
 * @property {string[]} warnings
 * @property {{label: string, unit: string, decimals: number, values: (number | null)[]}[]} per_turbine
 * @property {string[]} layers
 * @property {Shape[]} shapes
 * @property {Point[][] | null} cables
 * @property {number[] | null} cable_types
 * @property {boolean} are_cables_stale
 */
/** @typedef {Figures & Verdict} Results */

/**
 * @typedef {object} Saved
 * @property {string} name
 * @property {Point[]} xy
 * @property {number} aep_mwh
 * @property {number} wake_loss
 * @property {string | null} lcoe
 * @property {number} violation_count
 */

/**
 * @typedef {object} Job
 * @property {string} title
 * @property {boolean} can_stop
 * @property {string} activity
 * @property {number | null} fraction
 * @property {Point[] | null} xy
 * @property {number | null} aep_mwh
 */

/**
 * @typedef {object} State
 * @property {number} revision
 * @property {boolean} is_working
 * @property {Job | null} job
 * @property {Turbine[]} turbines
 * @property {string[]} zones
 * @property {Results | null} results Null until the layout is scored.
 * @property {string | null} undo
 * @property {string | null} redo
 * @property {boolean} is_saved
 * @property {boolean} is_continued
 * @property {boolean} is_ready
 * @property {string} status
 * @property {{id: number, text: string, is_error: boolean}} message
 * @property {Saved[]} saved
 */

/**
 * @typedef {object} Raster
 * @property {string} label
 * @property {string} unit
 * @property {Bounds} bounds
 * @property {number} width
 * @property {string} values Rows of float32 from the north, in base64.
 * @property {string[]} colours
 * @property {number[]} stops
 * @property {string} [caption]
 * @property {Point[][]} [forbidden]
 * @property {Point | null} [best]
 */

export {};
