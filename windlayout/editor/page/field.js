/** One input of the form. The server says what it takes, so no option is known here by name. */

import { capitalized, element, link, onTyped, showValue, whenChanged } from "./dom.js";
import { packed } from "./server.js";

/** @import {Refusal} from "./server.js" */
/** @import {Field} from "./types.js" */

/**
 * @typedef {object} Server
 * @property {(name: string, request: object) => Promise<Refusal | null>} send
 * @property {number} mostBytes Of an upload.
 */

export class FieldRow {
  /** A refusal that the server does not keep, such as that of an upload. */
  #error = "";
  /** @type {HTMLInputElement | HTMLSelectElement | null} */
  #input = null;

  /**
   * @param {Field} field
   * @param {Server} server
   */
  constructor(field, server) {
    this.field = field;
    this.server = server;
    const id = `field-${field.key}`;
    const unit = field.unit ? [" ", element("i", {}, `(${field.unit})`)] : [];
    const label = element("label", { htmlFor: id, title: field.help }, field.label, ...unit);
    const help = element("p", { className: "help", id: `${id}-help` }, field.help);
    const controls = [
      ...(field.takes_files ? [this.#dropZone()] : []),
      ...(field.control ? [this.#control()] : []),
    ];
    this.entries = element("ul", { className: "entries" });
    this.said = element("div", { className: "said" });
    const holder = element("div", { className: "controls" }, ...controls);
    this.node = element(
      "div",
      { className: "field" },
      label,
      holder,
      this.entries,
      this.said,
      help,
    );
    const inputs = [...holder.querySelectorAll("input, select")];
    for (const input of inputs) input.setAttribute("aria-describedby", help.id);
    inputs[inputs.length - 1].id = id;
    if (inputs.length > 1) inputs[0].ariaLabel = `File for ${field.label.toLowerCase()}`;
    if (field.takes_files) this.#acceptDrops();
  }

  get isWarning() {
    return (
      Boolean(this.#error || this.field.refused) ||
      this.field.messages.some((one) => one.is_warning)
    );
  }

  /** @param {Field} field */
  show(field = this.field) {
    this.field = field;
    const input = this.#input;
    if (input instanceof HTMLSelectElement) {
      this.#showChoices(field.choices, field.entries.length ? "the file" : field.placeholder);
      input.value = field.value;
    } else if (input?.type === "checkbox") input.checked = Boolean(field.value);
    else if (input) showValue(input, field.value);
    if (input) input.ariaInvalid = String(Boolean(field.refused));
    this.node.classList.toggle("is-changed", Boolean(field.is_changed));
    this.#showEntries(field.entries);
    this.#showMessages(field.messages, field.refused, this.#error, Boolean(field.is_changed));
  }

  /**
   * @param {string} name
   * @param {object} request
   */
  async #send(name, request) {
    this.#error = "";
    this.node.classList.add("is-busy");
    const refusal = await this.server.send(
      name,
      request instanceof Blob ? request : { key: this.field.key, ...request },
    );
    this.node.classList.remove("is-busy");
    this.#error = refusal && !refusal.isInForm ? refusal.message : "";
    this.show();
    if (refusal) this.said.scrollIntoView({ block: "nearest" });
  }

  #control() {
    const { key: name, control, placeholder } = this.field;
    if (control === "choice") {
      const select = element("select", {
        name,
        onchange: () => this.#send("set", { text: select.value }),
      });
      return (this.#input = select);
    }
    if (control === "switch") {
      const box = element("input", { type: "checkbox", name });
      box.onchange = () => this.#send("set", { text: box.checked ? "true" : "" });
      return (this.#input = box);
    }
    const input = element("input", {
      type: "text",
      name,
      placeholder,
      autocomplete: "off",
      spellcheck: false,
    });
    onTyped(
      input,
      (text) => this.#send("set", { text }),
      () => this.show(),
    );
    input.addEventListener("keydown", ({ key }) => {
      if (key === "Escape" && this.field.refused) this.#send("dismiss", {});
    });
    return (this.#input = input);
  }

  #dropZone() {
    const input = element("input", { type: "file", name: this.field.key, multiple: true });
    input.onchange = async () => {
      await this.#upload([...(input.files ?? [])]);
      input.value = "";
    };
    return element("div", { className: "drop" }, "Choose or drop file", input);
  }

  #acceptDrops() {
    const { node } = this;
    node.ondragover = (event) => {
      event.preventDefault();
      node.classList.add("is-target");
    };
    node.ondragleave = () => node.classList.remove("is-target");
    node.ondrop = (event) => {
      event.preventDefault();
      event.stopPropagation();
      node.classList.remove("is-target");
      this.#upload([...(event.dataTransfer?.files ?? [])]);
    };
  }

  /** @param {File[]} files */
  async #upload(files) {
    const { mostBytes } = this.server;
    if (files.reduce((sum, { size }) => sum + size, 0) > mostBytes) {
      this.#error = `an upload may have ${mostBytes / 2 ** 20} MB; name a larger file in the project file, or cut it to the site`;
      this.show();
    } else if (files.length) await this.#send("upload", packed(this.field.key, files));
  }

  #showChoices = whenChanged((/** @type {string[]} */ choices, /** @type {string} */ unset) => {
    this.#input?.replaceChildren(
      new Option(unset ? `(${unset})` : "", ""),
      ...choices.map((one) => new Option(one, one)),
    );
  });

  #showEntries = whenChanged((/** @type {Field["entries"]} */ entries) => {
    const items = entries.map(({ id: entry, name, suffix, hint }) => {
      const remove = element(
        "button",
        { className: "quiet", ariaLabel: `Remove ${name}`, title: "Remove" },
        "×",
      );
      remove.onclick = () => this.#send("set-entry", { entry, suffix: null });
      const input = element("input", {
        type: "text",
        placeholder: hint,
        title: hint,
        ariaLabel: `${capitalized(hint)} of ${name}`,
      });
      showValue(input, suffix);
      onTyped(
        input,
        (text) => this.#send("set-entry", { entry, suffix: text }),
        () => showValue(input, suffix),
      );
      return element(
        "li",
        {},
        element("span", { title: name }, name),
        ...(hint ? [input] : []),
        remove,
      );
    });
    this.entries.replaceChildren(...items);
  });

  #showMessages = whenChanged(
    (
      /** @type {Field["messages"]} */ messages,
      /** @type {Field["refused"]} */ refused,
      /** @type {string} */ error,
      /** @type {boolean} */ isChanged,
    ) => {
      const lines = messages.map(({ text, is_warning: isWarning }) =>
        element(
          "p",
          { className: isWarning ? "warning" : "note" },
          element("span", {}, isWarning ? `Warning: ${text}` : text),
        ),
      );
      const cause = error || refused?.error;
      if (cause) {
        const close = element(
          "button",
          { className: "quiet", ariaLabel: "Drop this change", title: "Drop this change" },
          "×",
        );
        close.onclick = () => this.#send("dismiss", {});
        const text = element(
          "span",
          { role: "alert" },
          element("b", {}, error ? "Refused: " : "Not applied: "),
          cause,
        );
        lines.unshift(element("p", { className: "refusal" }, text, close));
      }
      if (isChanged)
        lines.push(
          element(
            "p",
            {},
            link("Follow the project again", () => this.#send("inherit", {})),
          ),
        );
      this.said.replaceChildren(...lines);
    },
  );
}
