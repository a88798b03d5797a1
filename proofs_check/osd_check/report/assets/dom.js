// Elements and words. Whatever comes from the run becomes a text node, never markup.

const data = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);

function build(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name === "onclick") element.addEventListener("click", value);
    else if (value != null) element.setAttribute(name, value);
  }
  for (const child of children.flat(Infinity)) {
    if (child != null && child !== false) element.append(child instanceof Node ? child : visible(child));
  }
  return element;
}

const html = (tag, attributes = {}, ...children) =>
  build(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

function fill(id, ...children) {
  byId(id).replaceChildren();
  build(byId(id), {}, children);
}

// Control characters are spelled out: XML forbids some, and others reorder the text around them.
const visible = (text) =>
  String(text).replace(/[\p{Cc}\p{Cs}\p{Bidi_Control}\ufffe\uffff]/gu,
    (c) => "\\u" + c.charCodeAt(0).toString(16).padStart(4, "0"));

function clip(text, most) {
  const letters = [...text];
  return letters.length > most ? letters.slice(0, most - 1).join("") + "…" : text;
}

// A number is a pair of strings: exact, and rounded.
const isRounded = ([exact, rounded]) => exact.length > 6 && exact !== rounded && !byId("exact").checked;
const numberText = (x) => (isRounded(x) ? "≈" + x[1] : x[0]);
const bothText = ([exact, rounded]) => (exact === rounded ? exact : `${exact} ≈ ${rounded}`);
const number = (x) =>
  html("span", { class: isRounded(x) ? "number rounded" : "number", title: bothText(x) }, numberText(x));

const moment = ({ time, theta }) => ["time ", number(time), theta && [" (θ = ", number(theta), ")"]];
const nameOf = (v) => data.vertices[v].name;
const lengthOf = (e) => e.length ?? data.vertices[e.v].length;
const edgeName = (e) =>
  nameOf(e.v) + (e.up ? " ↑" : "") + (e.length ? ` (segment of ${numberText(e.length)})` : "");
const pointName = (p) => (p.height ? `${numberText(p.height)} above ` : "") + nameOf(p.v);
const count = (n, noun) => `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;
const note = (...words) => html("p", { class: "note" }, words);

function list(names, most = 16) {
  const more = names.length > most ? ` and ${names.length - most} more` : "";
  return html("span", { title: more ? names.join(", ") : null }, (names.slice(0, most).join(", ") || "none") + more);
}

const table = (headers, rows) =>
  html("table", {}, html("thead", {}, html("tr", {}, headers.map((h) => html("th", {}, h)))), html("tbody", {}, rows));
const row = (attributes, ...cells) => html("tr", attributes, cells.map((cell) => html("td", {}, cell)));

const phaseLink = (i) =>
  i in data.phases ? html("a", { href: `#phase-${i}`, onclick: () => goTo(i) }, `phase ${i}`) : `phase ${i}`;
