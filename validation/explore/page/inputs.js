// The sliders and the form, which both edit one draft, and the errors and warnings beside them.

import { setAt, valueAt } from "./drafts.js";
import { make, part } from "./elements.js";

const SPELT = { youngs_modulus: "Young's modulus", poisson_ratio: "Poisson's ratio", ucs: "UCS", n: "n", x: "x", y: "y", z: "z" };
const spoken = (name) => SPELT[name] ?? name[0].toUpperCase() + name.slice(1).replaceAll("_", " ");
const rowsOf = (key) => document.querySelectorAll(`aside [data-key="${CSS.escape(key)}"]`);
const boxOf = (row) => row.querySelector(":scope > [name]");

export const isOptional = (key) => part(`table-${key}`)?.type === "checkbox";

export class Inputs {
  #form; #changed; #leftOut; #opened; #notices = [[], []];

  // `changed` is called after every edit.
  constructor(form, changed) {
    [this.#form, this.#changed] = [form, changed];
  }

  // Edits `draft` in place.
  start(draft) {
    [this.draft, this.#leftOut, this.#opened, this.#notices] = [draft, new Map(), new Set(), [[], []]];
    part("sliders").replaceChildren();
    this.#build();
  }

  // A slider keeps its stops for as long as they hold its field's text, so that none moves under the hand.
  showSliders(sliders) {
    const holder = part("sliders"), keys = sliders.map(({ key }) => key);
    for (const row of [...holder.children]) {
      if (!keys.includes(row.dataset.key) && !row.contains(document.activeElement)) row.remove();
    }
    let before = null;
    for (const slider of sliders) {
      const row = holder.querySelector(`[data-key="${slider.key}"]`) ?? this.#slider(slider);
      if (!row.isConnected) before ? before.after(row) : holder.prepend(row);
      if (!row.stops?.includes(boxOf(row).value)) row.stops = slider.stops;
      boxOf(row).placeholder = slider.stops[slider.at];
      this.#place(row);
      before = row;
    }
  }

  showNotices(errors, warnings) {
    this.#notices = [errors, warnings];
    for (const place of document.querySelectorAll("aside .notices")) place.replaceChildren();
    for (const box of document.querySelectorAll("aside [aria-invalid]")) box.removeAttribute("aria-invalid");
    for (const [kind, notices] of [["error", errors], ["warning", warnings]]) {
      for (const { keys, cause } of notices) {
        for (const row of keys.flatMap((key) => [...this.#nearest(key)])) {
          row.querySelector(":scope > .notices").append(make("p", { class: kind }, cause));
          if (kind === "error") boxOf(row)?.setAttribute("aria-invalid", "true");
        }
      }
    }
  }

  goTo(key) {
    const [row] = this.#nearest(key);
    for (let outer = row; outer; outer = outer.parentElement.closest("details")) outer.open = true;
    row?.querySelector("[name], button").focus();
    row?.scrollIntoView({ block: "nearest" });
  }

  // Those of a key, or else of the innermost table round it that is on show.
  #nearest(key) {
    const rows = rowsOf(key), outer = key.replace(/(\.\w+|\[\d+\])$/, "");
    return rows.length || outer === key ? rows : this.#nearest(outer);
  }

  #edit(key, text, from) {
    setAt(this.draft, key, text === "" ? undefined : text);
    for (const row of rowsOf(key)) {
      if (boxOf(row) !== from) boxOf(row).value = text;
      row.showUnit();
      if (row.stops) this.#place(row);
    }
    this.#changed();
  }

  #place(row) {
    const range = row.querySelector("[type=range]"), text = boxOf(row).value || boxOf(row).placeholder;
    const unit = row.querySelector(".unit");
    range.max = row.stops.length - 1;
    if (row.stops.includes(text)) range.value = row.stops.indexOf(text);
    range.setAttribute("aria-valuetext", `${row.stops[range.value]} ${unit.textContent}`.trim());
  }

  // A value that carries its own unit is not shown with another.
  #row(key, id, label, field, range) {
    const unit = make("span", { class: "unit" }), box = this.#box(key, id, field);
    const row = make("div", { class: "field", "data-key": key }, make("label", { for: id }, label));
    row.showUnit = () => (unit.textContent = /^[-+\d.,e\s[\]]*$/i.test(box.value) ? field.unit : "");
    row.showUnit();
    row.append(...(field.kind === "list" ? [unit, box] : field.kind === "number" ? [box, unit] : [box]));
    row.append(range ?? make("span", { class: "hint", id: `${id}-hint` }, field.hint));
    row.append(make("div", { class: "notices", id: `${id}-notices` }));
    return row;
  }

  #box(key, id, field) {
    const shared = { id, name: key, "aria-describedby": `${id}-hint ${id}-notices`, oninput: () => this.#edit(key, box.value, box) };
    const typed = { ...shared, placeholder: field.default, spellcheck: "false", autocomplete: "off" };
    const unset = field.default === "needed" ? "choose" : field.default ? `${field.default} (default)` : "default";
    const box =
      field.kind === "choice" ? make("select", shared, new Option(unset, ""), ...field.choices.map((choice) => new Option(choice)))
      : field.kind === "list" ? make("textarea", { ...typed, rows: 1 })
      : make("input", { ...typed, type: "text" });
    box.value = valueAt(this.draft, key) ?? "";
    return box;
  }

  #slider({ key, label }) {
    const [table, name] = key.split(".");
    const field = this.#form.sections.find((each) => each.name === table).fields.find((each) => each.name === name);
    const range = make("input", { type: "range", "aria-label": label, oninput: () => this.#edit(key, row.stops[range.value]) });
    const row = this.#row(key, `main-${key}`, label, field, range);
    return row;
  }

  // The whole form is made anew when a table comes or goes, and `focus` then has the keyboard.
  #build(focus) {
    part("form").replaceChildren(...this.#contents(this.#form, ""));
    this.showNotices(...this.#notices);
    if (focus) part(focus).focus();
  }

  #reshape(key, table, focus) {
    setAt(this.draft, key, table);
    this.#build(focus);
    this.#changed();
  }

  #contents(section, prefix) {
    return [
      ...section.fields.map((field) => this.#row(prefix + field.name, `field-${prefix}${field.name}`, spoken(field.name), field)),
      ...section.sections.map((inner) => this.#section(inner, prefix + inner.name)),
    ];
  }

  #section(section, key) {
    const table = valueAt(this.draft, key), title = spoken(section.name), id = `table-${key}`;
    if (section.kind === "always") return this.#folded(key, title, "", ...this.#contents(section, `${key}.`));
    if (section.kind === "optional") {
      const toggle = () => {
        const restored = this.#leftOut.get(key) ?? {};
        this.#leftOut.set(key, valueAt(this.draft, key));
        this.#reshape(key, box.checked ? restored : undefined, id);
      };
      const box = make("input", { type: "checkbox", id, name: key, checked: !!table, onchange: toggle });
      const label = make("label", { class: "include" }, box, ` Include ${title.toLowerCase()}`);
      return this.#folded(key, title, table ? "" : "left out", label, ...(table ? this.#contents(section, `${key}.`) : []));
    }
    const entries = table ?? [], one = title.replace(/s$/, "");
    const add = () => {
      this.#opened.add(`${key}[${entries.length + 1}]`);
      this.#reshape(key, [...entries, {}], id);
    };
    const folds = entries.map((_, i) => {
      const own = `${key}[${i + 1}]`, name = `${one} ${i + 1}`;
      const remove = make("button", { type: "button", onclick: () => this.#reshape(own, undefined, id) }, `Remove ${name.toLowerCase()}`);
      return this.#folded(own, name, "", ...this.#contents(section, `${own}.`), remove);
    });
    const button = make("button", { type: "button", id, onclick: add }, `Add a ${one.toLowerCase()}`);
    return this.#folded(key, title, String(entries.length || "none"), ...folds, button);
  }

  #folded(key, title, note, ...children) {
    const ontoggle = () => this.#opened[fold.open ? "add" : "delete"](key);
    const summary = make("summary", {}, title, " ", make("small", {}, note));
    const fold = make("details", { "data-key": key, open: this.#opened.has(key), ontoggle }, summary, make("div", { class: "notices" }), ...children);
    return fold;
  }
}
