/** The shapes of the server's answers, as `views.py`, `form.py` and `workspace.py` make them. */

/** @typedef {[number, number]} Point East and north, in the site's metres. */
/** @typedef {[number, number, number, number]} Bounds West, south, east and north. */
/** @typedef {{centre: Point, scale: number, terms: number[][]}} Polynomial */
/** @typedef {{label: string, value: string, remark: string, is_stale?: boolean}} Fact */
/** @typedef {{message: string, turbines: number[], place: Point | null}} Violation */
/** @typedef {{violations: Violation[], violation_count: number}} Verdict */
/** @typedef {Verdict & {gain_mwh: number, curtailment_mwh: number}} Estimate */

/**
 * @typedef {object} Modes
 * @property {number} number
 * @property {string} day
 * @property {string} night
 * @property {string} tag The night mode for the map. It is empty at full power.
 */
/** @typedef {{label: string, symbol: string, parts: Point[][], centres: Point[] | null}} Shape */
/** @typedef {{key: string, name: string, origin: string, area_km2: number, is_removable: boolean, rings: Point[][]}} Zone */
/** @typedef {{id: string, key: string, name: string, figure: string, is_area: boolean, corners: Point[]}} Drawn */
/** @typedef {{name: string, text: string, state: "under" | "at" | "over"}} Limit */
/** @typedef {{xy: Point, label: string, name: string, limits: Limit[]}} Dwelling */
/** @typedef {{name: string, label: string, parts: Point[][]}} LimitLine */
/** @typedef {{key: string, text: string, is_required: boolean}} Need */
/** @typedef {{session: string, tiles: string | null, openstreetmap: string, most_bytes: number}} Hello */
/** @typedef {{facts: Fact[], tables: {title: string, header: string[], rows: string[][]}[], warnings: string[]}} Details */
/** @typedef {{kind: string, name: string, cells: string[], xy: Point[] | null, aep_mwh: number | null}} Row */
/** @typedef {{header: string[], numeric: number[], remark: string, rows: Row[]}} Comparison */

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
 * @property {string} stage Stands for the inputs.
 * @property {string} name
 * @property {string} subtitle
 * @property {string} error Why the inputs give no problem.
 * @property {Bounds} view
 * @property {Point[][]} area
 * @property {boolean} has_site
 * @property {Point[][]} setback
 * @property {string[]} zones
 * @property {Drawn[]} drawn
 * @property {Shape[]} shapes
 * @property {{name: string, lines: Point[][], points: Point[]}[]} references
 * @property {Point[]} neighbours
 * @property {Point[]} substations
 * @property {Dwelling[]} dwellings
 * @property {[number, number][] | null} rose Each direction in degrees, and its frequency.
 * @property {number | null} rotor_m
 * @property {string[]} layers
 * @property {boolean} has_costs
 * @property {string} coordinates
 * @property {string | null} crs
 * @property {string} unit
 * @property {Polynomial} to_user
 * @property {Polynomial | null} to_mercator
 * @property {string} effort
 * @property {string} objective
 * @property {string[]} formats
 */

/**
 * @typedef {object} Field
 * @property {string} key
 * @property {string} label
 * @property {string} unit
 * @property {string} help
 * @property {string} placeholder
 * @property {"text" | "choice" | "switch" | null} control
 * @property {string[]} choices
 * @property {string} value
 * @property {boolean} takes_files
 * @property {{id: string, name: string, suffix: string, hint: string}[]} entries
 * @property {boolean} is_leading
 * @property {boolean} [is_changed] Whether the scenario has its own value.
 * @property {{text: string, is_warning: boolean}[]} messages
 * @property {{text: string, error: string}} [refused]
 */
/** @typedef {{title: string, fields: Field[], facts: Fact[]}} Group */

/**
 * @typedef {object} Figures
 * @property {number} aep_mwh
 * @property {number | null} net_mwh
 * @property {number | null} curtailed_mwh What noise modes and flicker stops take.
 * @property {Modes[]} night_modes
 * @property {number | null} lcoe
 * @property {number | null} before_mwh The AEP before the last edit.
 * @property {number | null} before_lcoe
 * @property {number} decimals
 * @property {number} wake_loss
 * @property {number} capacity_mw
 * @property {Fact[]} costs
 * @property {string[]} checked
 * @property {string[]} warnings Those that depend on where the turbines stand.
 * @property {string} caution
 * @property {{label: string, unit: string, decimals: number, values: (number | null)[]}[]} per_turbine
 * @property {string[]} layers
 * @property {Shape[]} shapes
 * @property {Dwelling[]} dwellings
 * @property {Point[][] | null} cables
 * @property {number[] | null} cable_types
 * @property {boolean} are_cables_stale
 */
/** @typedef {Figures & Verdict} Results */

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
 * @property {string[]} types The turbine types, by their `kind`.
 * @property {string} stage
 * @property {Group[]} form
 * @property {Need[]} needs
 * @property {string} scenario
 * @property {[string, string][]} scenarios Each one's name, and what it is called.
 * @property {boolean} is_scored
 * @property {Results | null} results Null until the layout is scored.
 * @property {string | null} undo
 * @property {string | null} redo
 * @property {boolean} is_saved
 * @property {boolean} is_continued
 * @property {boolean} is_ready
 * @property {string} status
 * @property {{id: number, text: string, is_error: boolean}} message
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
 * @property {{label: string, rings: Point[][]}[]} [forbidden]
 * @property {Point | null} [best]
 */

export {};
