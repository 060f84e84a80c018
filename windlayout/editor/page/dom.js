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

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 */
export function svg(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children);
  return made;
}

/**
 * A button that looks like its text.
 * @param {string} text
 * @param {(event: MouseEvent) => unknown} onclick
 */
export const link = (text, onclick) => element("button", { className: "link", onclick }, text);

/** The second click would press Stop after Optimize, or whatever has moved under the pointer. */
export function ignoreDoubleClicks() {
  /** @param {MouseEvent} event */
  const onClick = (event) => {
    const button = event.target instanceof Element && event.target.closest("button");
    if (event.detail < 2 || !button || "repeats" in button.dataset) return;
    event.stopPropagation();
    event.preventDefault();
  };
  document.addEventListener("click", onClick, true);
}

/** @type {WeakSet<HTMLInputElement>} */
const sending = new WeakSet();

/** @param {HTMLInputElement} input */
export const isTyped = (input) => input.value !== input.defaultValue;

/**
 * Show a value, unless the user is typing another, or that is on its way to the server.
 * @param {HTMLInputElement} input
 * @param {string} value
 */
export function showValue(input, value) {
  if (sending.has(input) || (input === document.activeElement && isTyped(input))) return;
  if (input.value !== value || input.defaultValue !== value)
    input.value = input.defaultValue = value;
}

/**
 * Enter, or leaving the input, applies what was typed. The page then shows what the server has.
 * @param {HTMLInputElement} input
 * @param {(text: string) => unknown} apply
 * @param {() => void} render
 */
export function onTyped(input, apply, render) {
  const commit = async () => {
    if (!isTyped(input)) return;
    const text = input.value;
    sending.add(input);
    const sent = apply(text);
    input.defaultValue = text;
    await sent;
    sending.delete(input);
    render();
  };
  input.addEventListener("change", commit);
  input.addEventListener("keydown", ({ key }) => key === "Enter" && commit());
}

/** @param {() => void} onShown */
export function connectTabs(onShown) {
  for (const list of document.querySelectorAll("[role=tablist]")) {
    const tabs = [...list.querySelectorAll("button")];
    for (const chosen of tabs) {
      chosen.onclick = () => {
        for (const tab of tabs) {
          tab.ariaSelected = String(tab === chosen);
          byId(tab.getAttribute("aria-controls") ?? "").hidden = tab !== chosen;
        }
        onShown();
      };
    }
  }
}
