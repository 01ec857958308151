// Building the page. Text only ever goes in as text, and never as markup.

export const part = (id) => document.getElementById(id);

export function make(tag, attributes = {}, ...children) {
  const drawn = ["svg", "path", "text"].includes(tag);
  const element = drawn ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element[name] = value;
    else if (value !== false && value !== undefined) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...children.filter((child) => child || child === 0));
  return element;
}

// Fills a part of the page, or hides it if there is nothing for it.
export function fill(id, ...children) {
  part(id).replaceChildren(...children.filter(Boolean));
  part(id).hidden = !part(id).firstChild;
}

// The columns whose numbers are in `right` are set flush right.
export function table([header, rows], right = []) {
  const row = (tag, cells) => make("tr", {}, ...cells.map((cell, i) => make(tag, { class: right.includes(i) && "number" }, cell)));
  const whole = make("table", {}, make("thead", {}, row("th", header)), make("tbody", {}, ...rows.map((cells) => row("td", cells))));
  return rows.length ? make("div", { class: "scroll" }, whole) : null;
}

export function download(name, text, type) {
  const address = URL.createObjectURL(new Blob([text], { type }));
  make("a", { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60_000);
}
