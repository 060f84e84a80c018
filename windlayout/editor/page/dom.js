/** Building the page. Text always goes in as text, so no name from a file can become markup. */

/** @param {string} id */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/**
 * A button, an input or a select.
 * @param {string} id
 */
export const control = (id) => /** @type {HTMLInputElement} */ (byId(id));

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} [properties]
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/**
 * @param {string} id
 * @param {string} text
 */
export function setText(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

/**
 * A function that redraws only when its arguments have changed, so that focus and scroll stay.
 * @template {unknown[]} Arguments
 * @param {(...given: Arguments) => void} draw
 */
export function whenChanged(draw) {
  let last = "";
  return (/** @type {Arguments} */ ...given) => {
    const key = JSON.stringify(given);
    if (key !== last) draw(...given);
    last = key;
  };
}

/**
 * @param {number | null} value Null where there is no data.
 * @param {number} [decimals]
 * @param {boolean} [isSigned]
 */
export function formatted(value, decimals = 0, isSigned = false) {
  if (value === null) return "–";
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  const key = `${decimals} ${isSigned}`;
  formats[key] ??= new Intl.NumberFormat("en-US", {
    ...digits,
    signDisplay: isSigned ? "exceptZero" : "negative",
  });
  return formats[key].format(value).replace("-", "−");
}

/** @type {Record<string, Intl.NumberFormat>} */
const formats = {};

/**
 * @param {number} count
 * @param {string} noun
 */
export const counted = (count, noun) => `${formatted(count)} ${noun}${count === 1 ? "" : "s"}`;

/** @param {string} text */
export const capitalized = (text) => text.charAt(0).toUpperCase() + text.slice(1);
