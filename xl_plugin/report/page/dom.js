// Elements, colours and numbers. Text only ever becomes a text node, so a name cannot turn into markup.

// From Okabe and Ito's palette, which colour-blind readers can tell apart.
const COLOURS = {
  blue: "#0072b2",
  orange: "#d55e00",
  green: "#009e73",
  sky: "#56b4e9",
  purple: "#cc79a7",
  yellow: "#e69f00",
  ink: "#1c2733",
  muted: "#586574",
  grey: "#a9b2bc",
  line: "#e6eaee",
};
const FIGURE_FONT = "Helvetica, Arial, sans-serif";

const present = (children) => children.flat(Infinity).filter((child) => child != null && child !== false);

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value != null && value !== false) element.setAttribute(name, value === true ? "" : value);
  }
  for (const child of present(children)) element.append(child);
  return element;
}

const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const refill = (element, ...children) => element.replaceChildren(...present(children));

const hint = (...text) => html("p", { class: "hint" }, text);
const card = (title, ...children) => html("section", { class: "card" }, html("h2", {}, title), children);
const button = (label, onclick, attributes = {}) => html("button", { type: "button", onclick, ...attributes }, label);
const tag = (text, kind = text) => html("span", { class: `tag ${kind}` }, text);
const scrolling = (table) => html("div", { class: "scroll" }, table);
const legend = (entries) =>
  html(
    "div",
    { class: "legend" },
    entries.map(([text, colour]) => html("span", {}, html("i", { style: `background:${colour}` }), text)),
  );
const tile = (figure, label, detail, href) =>
  html(
    href ? "a" : "div",
    { class: "card tile", href },
    html("strong", {}, figure),
    html("span", {}, label),
    html("small", {}, detail),
  );
const facts = (entries) =>
  html(
    "dl",
    { class: "facts" },
    entries.filter(Boolean).map(([name, value]) => html("div", {}, html("dt", {}, name), html("dd", {}, value))),
  );

function choice(label, options, chosen, onChoice) {
  const onchange = (event) => onChoice(event.target.value);
  return html(
    "select",
    { "aria-label": label, onchange },
    options.map(([value, text]) => html("option", { value, selected: value === chosen }, text)),
  );
}

/** Rows are lists of cells, and may have a `kind`. Columns from `firstNumber` on are set to the right. */
function plainTable(headings, rows, firstNumber = Infinity, kind = null) {
  const cells = (name, row) => row.map((cell, at) => html(name, { class: at >= firstNumber && "number" }, cell));
  return scrolling(
    html(
      "table",
      { class: kind },
      html("thead", {}, html("tr", {}, cells("th", headings))),
      html(
        "tbody",
        {},
        rows.map((row) => html("tr", { class: row.kind }, cells("td", row))),
      ),
    ),
  );
}

/** Calls `draw` with the element's width and height once it is in the page, and whenever they change. */
function onSize(element, draw) {
  let drawn = "";
  new ResizeObserver(() => {
    const size = [element.clientWidth, element.clientHeight];
    if (size[0] && String(size) !== drawn) requestAnimationFrame(() => element.isConnected && draw(...size));
    drawn = String(size);
  }).observe(element);
  return element;
}

/** A figure beside its notes, together as high as the window. The figure's child of class `fill` takes what is left. */
const stage = (figure, side) =>
  html(
    "div",
    { class: "stage" },
    html("section", { class: "card" }, figure),
    html("aside", { class: "card side" }, side),
  );
const toolbar = (...children) => html("div", { class: "toolbar" }, children);
const empty = (text) => html("p", { class: "empty" }, text);
const filterBox = (value, placeholder, onText) =>
  html("input", {
    type: "search",
    value,
    placeholder,
    "aria-label": "Filter",
    oninput: (event) => onText(event.target.value),
  });

/** Figures carry their looks as attributes, so that a saved one needs no style sheet. */
const figure = (width, height, ...children) =>
  svg(
    "svg",
    {
      width,
      height,
      viewBox: `0 0 ${width} ${height}`,
      "font-family": FIGURE_FONT,
      "font-size": 11,
      fill: COLOURS.ink,
    },
    svg("rect", { width, height, fill: "#fff" }),
    children,
  );

/** Does what `keys` has for the event's key. */
function pressed(keys, event) {
  if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  keys[event.key]();
}

const overlaps = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;

const whole = (number) => number.toLocaleString("en");
const counted = (number, one, many = `${one}s`) => `${whole(number)} ${number === 1 ? one : many}`;
const fixed = (number, decimals) => (number == null ? "" : number.toFixed(decimals).replace("-", "−"));
const signed = (number, decimals) => (number > 0 ? "+" : "") + fixed(number, decimals);
const percent = (share) => `${Number((share * 100).toPrecision(3))}%`;
const chance = (share) =>
  share == null
    ? ""
    : share > 0 && share < 1e-4
      ? "<0.01%"
      : `${fixed(share * 100, share > 0 && share < 0.1 ? 2 : 0)}%`;
const certainty = (share) => (share == null ? "" : `${Math.round(share * 100)}%`);
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
const clamp = (number, least, most) => Math.min(Math.max(number, least), most);
const range = (length) => Array.from({ length }, (_, at) => at);
const largest = (numbers, least = -Infinity) => numbers.reduce((a, b) => Math.max(a, b), least);
const smallest = (numbers, most = Infinity) => numbers.reduce((a, b) => Math.min(a, b), most);

function grouped(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return groups;
}

const ticksBetween = (low, high, step) =>
  range(Math.floor(high / step + 1e-9) - Math.ceil(low / step) + 1).map((at) =>
    Number(((Math.ceil(low / step) + at) * step).toPrecision(10)),
  );

/** The roundest step that cuts a span into at most `parts`. */
function roundStep(span, parts) {
  const rough = (span || 1) / parts;
  const power = 10 ** Math.floor(Math.log10(rough));
  return [1, 2, 5, 10].find((factor) => factor * power >= rough) * power;
}
