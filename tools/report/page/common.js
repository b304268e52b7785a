// Elements, figures and the tip. Users' text only ever enters the page as text nodes.
"use strict";

const data = JSON.parse(document.getElementById("data").textContent);

function element(tag, attributes, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else node.setAttribute(name, value);
  }
  node.append(...children.filter((child) => child));
  return node;
}

function key(style, name) {
  return element("span", { class: "key" }, element("i", { class: style }), name);
}

function table(rows, cell = "td") {
  return rows.map((row) => element("tr", {}, ...row.map((text) => element(cell, {}, text))));
}

function clamp(value, low, high) {
  return Math.min(Math.max(value, low), high);
}

function shorten(text, most) {
  return text.length > most ? text.slice(0, most) + "\u2026" : text;
}

// With a `step`, there are enough digits to tell apart values that lie so far from each other.
function quantity(value, unit, step) {
  if (value === 0) return "0 " + unit;
  const prefixes = ["n", "\u00b5", "m", "", "k", "M", "G"];
  const power = clamp(Math.floor(Math.log10(Math.abs(value)) / 3 + 1e-9), -3, unit === "s" ? 0 : 3);
  const digits = step ? clamp(Math.ceil(Math.log10(Math.abs(value) / step)) + 1, 4, 15) : 4;
  return `${Number((value / 1000 ** power).toPrecision(digits))} ${prefixes[power + 3]}${unit}`;
}

function percent(share) {
  return Number((100 * share).toPrecision(3)) + "%";
}

function speedName(speed, mhz) {
  return mhz > 0 ? `${mhz} MHz` : percent(speed);
}

const tip = {
  node: element("div", { id: "tip", role: "status", hidden: "" }),

  show(x, y, title, rows) {
    const node = this.node;
    node.replaceChildren(
      element("b", {}, shorten(title, 400)),
      element("table", {}, ...table(rows)),
    );
    node.hidden = false;
    const { width, height } = node.getBoundingClientRect();
    const room = document.documentElement;
    node.style.left =
      Math.max(4, x + 16 + width < room.clientWidth ? x + 16 : x - 16 - width) + "px";
    node.style.top =
      Math.max(4, y + 18 + height < room.clientHeight ? y + 18 : y - 18 - height) + "px";
  },

  hide() {
    this.node.hidden = true;
  },
};
