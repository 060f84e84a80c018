/** The form of all inputs, in the groups of the option catalogue. */

import { byId, control, counted, element, whenChanged } from "./dom.js";
import { FieldRow } from "./field.js";

/** @import {Server} from "./field.js" */
/** @import {Fact, Group} from "./types.js" */

/** One group: its usual fields, how they were understood, and its other fields on request. */
class Section {
  /** @param {string} title */
  constructor(title) {
    this.tag = element("span", { className: "tag", hidden: true });
    this.leading = element("div");
    this.others = element("div");
    this.facts = element("div", { className: "facts" });
    this.moreTitle = element("summary");
    this.more = element("details", { className: "more" }, this.moreTitle, this.others);
    const summary = element("summary", {}, title, this.tag);
    this.node = element("details", { open: true }, summary, this.leading, this.more, this.facts);
  }

  showFacts = whenChanged((/** @type {Fact[]} */ facts) => {
    const lines = facts.map(({ label, value, remark }) =>
      element("p", {}, element("b", {}, `${label}: `), remark ? `${value} (${remark})` : value),
    );
    this.facts.replaceChildren(...lines);
  });
}

export class Form {
  /** @type {Map<string, Section>} */
  #sections = new Map();
  /** @type {Map<string, FieldRow>} */
  #rows = new Map();
  /** @type {Set<string>} */
  #inUse = new Set();

  /** @param {Server} server */
  constructor(server) {
    this.server = server;
    control("find").oninput = () => this.#filter();
  }

  show = whenChanged((/** @type {Group[]} */ groups) => {
    const keys = new Set(groups.flatMap(({ fields }) => fields.map(({ key }) => key)));
    for (const [key, row] of this.#rows) {
      if (keys.has(key)) continue;
      row.node.remove();
      this.#rows.delete(key);
    }
    for (const group of groups) this.#showGroup(group);
    if (control("find").value) this.#filter();
  });

  /** @param {string} key */
  reveal(key, takesFocus = true) {
    const row = this.#rows.get(key);
    if (!row) return;
    byId("inputs-tab").click();
    control("find").value = "";
    this.#filter();
    for (let parent = row.node.parentElement; parent; parent = parent.parentElement) {
      if (parent instanceof HTMLDetailsElement) parent.open = true;
    }
    row.node.scrollIntoView({ block: "center" });
    if (takesFocus) row.node.querySelector("input")?.focus();
  }

  /** @param {Group} group */
  #showGroup({ title, fields, facts }) {
    const section = this.#sections.get(title) ?? new Section(title);
    if (!this.#sections.has(title)) byId("form").append(section.node);
    this.#sections.set(title, section);
    let warnings = 0;
    /** @type {HTMLElement | undefined} */
    let lastOther;
    for (const field of fields) {
      let row = this.#rows.get(field.key);
      if (!row) {
        row = new FieldRow(field, this.server);
        this.#rows.set(field.key, row);
        if (!field.is_leading && lastOther) lastOther.after(row.node);
        else (field.is_leading ? section.leading : section.others).append(row.node);
      }
      row.show(field);
      if (!field.is_leading) lastOther = row.node;
      warnings += row.isWarning ? 1 : 0;
      // A field comes into sight when it gets a value or a warning, and can be put away again.
      const isInUse = Boolean(field.value || field.entries.length || row.isWarning);
      if (isInUse && !field.is_leading && !this.#inUse.has(field.key)) section.more.open = true;
      this.#inUse[isInUse ? "add" : "delete"](field.key);
    }
    const others = section.others.childElementCount;
    section.more.hidden = !others;
    section.moreTitle.textContent = counted(others, "more input");
    section.tag.hidden = !warnings;
    section.tag.textContent = `⚠ ${warnings}`;
    section.showFacts(facts);
  }

  #filter() {
    const words = control("find").value.toLowerCase().split(/\s+/).filter(Boolean);
    byId("form").classList.toggle("is-filtered", words.length > 0);
    for (const { field, node } of this.#rows.values()) {
      const text = `${field.label} ${field.key} ${field.help}`.toLowerCase();
      node.hidden = !words.every((word) => text.includes(word));
    }
    for (const { node, more } of this.#sections.values()) {
      node.hidden = !node.querySelector(".field:not([hidden])");
      if (words.length) node.open = more.open = true;
    }
  }
}
