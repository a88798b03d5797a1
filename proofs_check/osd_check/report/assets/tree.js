// The drawing of the tree. All styling is in attributes, so that a saved SVG stands alone.

const INK = "#1c2530", GREY = "#8893a0";
const MARKS = {
  relevant: { label: "relevant subtree", colour: "#e6eaef", width: 26 },
  critical: { label: "critical subtree", colour: "#f7cfa6", width: 19 },
  major: { label: "major edge", colour: "#e8705f", width: 19 },
  key: { label: "key edge", colour: "#f2cf2b", width: 12 },
  returned: { label: "returned by the call", colour: "#e7dcf3", width: 24 },
  forwarded: { label: "forwarded edge e", colour: "#b48ad9", width: 19 },
  g: { label: "G(e)", colour: "#b5dcf7", width: 19 },
  h: { label: "H(e)", colour: "#3fb0ff", width: 13 },
  walk: { label: "way of the servers", colour: "#7fd1ae", width: 15 },
};
const UNFOLDED_LEAVES = 40;

const childrenOf = data.vertices.map(() => []);
data.vertices.forEach(({ parent }, v) => v && childrenOf[parent].push(v));
const leavesUnder = childrenOf.map((children) => (children.length ? 0 : 1));
for (let v = data.vertices.length - 1; v > 0; v--) leavesUnder[data.vertices[v].parent] += leavesUnder[v];

const subtreeOf = (v) => [v, ...childrenOf[v].flatMap(subtreeOf)];

// Positions for the vertices that are shown. In a large tree, the children of a vertex that have
// nothing in `focus` beneath them are folded into one triangle, unless that vertex is `opened`.
function layOut(focus, opened) {
  const kept = new Set([0]);
  for (let v of [...focus, ...opened]) for (; !kept.has(v); v = data.vertices[v].parent) kept.add(v);
  const small = leavesUnder[0] <= UNFOLDED_LEAVES;
  const spots = new Map(), folds = [];
  let columns = 0, depth = 0;
  (function place(v, level) {
    const children = childrenOf[v];
    const all = small || opened.has(v) || (children.length === 1 && !childrenOf[children[0]].length);
    const shown = children.filter((c) => all || kept.has(c));
    const xs = shown.map((c) => place(c, level + 1));
    if (shown.length < children.length) {
      folds.push({ parent: v, roots: children.filter((c) => !kept.has(c)), column: columns, level: level + 1 });
      xs.push(columns++);
    }
    const column = xs.length ? (xs[0] + xs.at(-1)) / 2 : columns++;
    depth = Math.max(depth, level + (xs.length ? 1 : 0));
    spots.set(v, { column, level });
    return column;
  })(0, 0);
  return { spots, folds, columns, depth };
}

// scene: { servers, pending, counters, marks: [[kind, edges]], rings: Map(leaf -> label), ringLabel }
function drawTree(scene, { focus, opened = new Set(), open = null, room = 900 }) {
  const { spots, folds, columns, depth } = layOut(focus, opened);
  const gap = Math.max(30, Math.min(110, (room - 70) / columns)), rise = depth > 3 ? 72 : 105;
  const width = Math.max(Math.min(room, 560), columns * gap + 60);
  const place = ({ column, level }) => [width / 2 + (column - (columns - 1) / 2) * gap, 34 + level * rise];
  const xy = (v, at = 0) => {
    const [x, y] = place(spots.get(v));
    if (!at) return [x, y];
    const [px, py] = xy(data.vertices[v].parent);
    return [x + (px - x) * at, y + (py - y) * at];
  };
  const stroke = (v, [a, b], attributes, ...children) => {
    const [x1, y1] = xy(v, a), [x2, y2] = xy(v, b);
    return svg("line", { x1, y1, x2, y2, ...attributes }, children);
  };
  const span = (e, share = 1) => e.span ?? (e.up ? [1, 1 - (e.part ?? 1) * share] : [0, (e.part ?? 1) * share]);
  const shown = [...spots.keys()].sort((a, b) => a - b), edges = shown.slice(1);
  const letters = Math.max(1, ...shown.filter((v) => !childrenOf[v].length).map((v) => clip(nameOf(v), 18).length));
  const slanted = letters * 7 > gap - 4;

  const layers = [
    scene.marks.map(([kind, some]) =>
      svg("g", { class: kind, stroke: MARKS[kind].colour, "stroke-width": MARKS[kind].width, "stroke-linecap": "round" },
        some.filter((e) => spots.has(e.v)).map((e) => stroke(e.v, span(e), {})))),
    folds.map((fold) => drawFold(fold, xy(fold.parent), place(fold), scene.pending, open)),
    edges.map((v) => stroke(v, [0, 1], { stroke: GREY, "stroke-width": 1.3 })),
    svg("g", { class: "counters", "stroke-width": 5 },
      scene.counters.filter((c) => spots.has(c.v)).map((c) =>
        stroke(c.v, span(c, c.fill), { stroke: c.full ? INK : "#66788c" },
          svg("title", {}, `${edgeName(c)}: ${bothText(c.weight)} of ${bothText(lengthOf(c))}`)))),
    edges.map((v) => {
      const [x, y] = xy(v, 0.3), [px, py] = xy(v, 1), { length } = data.vertices[v];
      // Beside the edge, on its upper side.
      const side = (px > x ? -16 : 16) / Math.hypot(px - x, py - y);
      return label(x + side * (y - py), y + 4 + side * (px - x), clip(numberText(length), 12),
        { fill: "#56616e", "font-size": 11, "text-anchor": "middle" }, bothText(length));
    }),
    shown.map((v) => drawVertex(v, xy(v), scene, slanted)),
    drawServers(scene.servers, xy),
  ];
  const bottom = 34 + depth * rise + (slanted ? 40 + letters * 6 : 56);
  const legend = drawLegend(scene, width, bottom);
  const height = legend.bottom + 12;
  return svg("svg", { width, height, viewBox: `0 0 ${width} ${height}`, "font-family": "sans-serif", "font-size": 12, role: "img" },
    svg("rect", { width, height, fill: "#fff" }), layers, legend.element);
}

// Text with a white outline, so that it reads over the lines.
const label = (x, y, text, attributes = {}, title = null) =>
  svg("g", {}, title && svg("title", {}, title),
    svg("text", { x, y, fill: INK, stroke: "#fff", "stroke-width": 2.5, "stroke-linejoin": "round", "paint-order": "stroke", ...attributes }, text));

const badge = (x, y, text, title) =>
  svg("g", { class: "pending" }, title && svg("title", {}, title),
    svg("circle", { cx: x, cy: y, r: String(text).length > 2 ? 12 : 9, fill: "#fff", stroke: INK, "stroke-width": 1.4 }),
    svg("text", { x, y: y + 4, "text-anchor": "middle", "font-size": 11, fill: INK }, text));

const ring = (x, y, r = 13) => svg("circle", { class: "ring", cx: x, cy: y, r, fill: "none", stroke: "#0a8557", "stroke-width": 3 });

const serverSign = (x, y, text) =>
  [svg("rect", { x: x - 9, y: y - 9, width: 18, height: 18, rx: 3, fill: "#a3172b", stroke: "#fff" }),
    svg("text", { x, y: y + 4, "text-anchor": "middle", fill: "#fff", "font-size": 11, "font-weight": "bold" }, text)];

function drawVertex(v, [x, y], scene, slanted) {
  const name = clip(nameOf(v), 18), ids = scene.pending[v], order = scene.rings?.get(v);
  let text = label(x - 12, y - 8, name, { "text-anchor": "end" }, nameOf(v));
  if (!childrenOf[v].length) {
    const turn = slanted ? { "text-anchor": "end", transform: `rotate(-60 ${x + 4} ${y + 22})` } : { "text-anchor": "middle" };
    text = label(x + (slanted ? 4 : 0), y + (slanted ? 22 : 29), name, turn, nameOf(v));
  }
  return [
    svg("circle", { cx: x, cy: y, r: 3, fill: INK }),
    order != null && [ring(x, y), label(x - 9, y - 16, order, { fill: "#0a8557", "font-weight": "bold", "text-anchor": "end" })],
    ids && badge(x, y, ids.length, ids.join(", ")),
    text,
  ];
}

function drawFold({ parent, roots }, [px, py], [x, y], pending, open) {
  const inside = new Set(roots), leaves = roots.reduce((sum, v) => sum + leavesUnder[v], 0);
  let waiting = 0;
  for (const [leaf, ids] of Object.entries(pending)) {
    let v = Number(leaf);
    while (v > parent && !inside.has(v)) v = data.vertices[v].parent;
    if (inside.has(v)) waiting += ids.length;
  }
  return svg("g", { class: "fold", cursor: open && "pointer", onclick: () => open?.(parent) },
    svg("title", {}, `Folded leaves: ${leaves}. Pending there: ${waiting}.`),
    svg("line", { x1: px, y1: py, x2: x, y2: y - 10, stroke: GREY, "stroke-dasharray": "3 3" }),
    svg("path", { d: `M${x} ${y - 12}l13 26h-26z`, fill: "#eef1f4", stroke: GREY }),
    waiting > 0 && svg("text", { x, y: y + 11, "text-anchor": "middle", "font-size": 10, fill: INK }, waiting),
    label(x, y + 27, `+${leaves}`, { "text-anchor": "middle", fill: "#56616e", "font-size": 10 }));
}

function drawServers(servers, xy) {
  const together = new Map();
  servers.forEach((p, i) => together.set(pointName(p), [...(together.get(pointName(p)) ?? []), i]));
  return [...together].map(([where, numbers]) => {
    const { v, at } = servers[numbers[0]];
    const text = servers.length === 1 ? "S" : numbers[0] + (numbers.length > 1 ? "+" : "");
    return svg("g", { class: "server" }, svg("title", {}, `server ${numbers.join(", ")} at ${where}`), serverSign(...xy(v, at), text));
  });
}

function drawLegend(scene, width, top) {
  const bar = (colour, thickness) => (x, y) =>
    svg("line", { x1: x - 9, y1: y, x2: x + 9, y2: y, stroke: colour, "stroke-width": thickness });
  const entries = [
    ["server", (x, y) => serverSign(x, y, "")],
    Object.keys(scene.pending).length > 0 && ["pending requests", (x, y) => badge(x, y, "n")],
    scene.counters.some((c) => !c.full) && ["counter", bar("#66788c", 5)],
    scene.counters.some((c) => c.full) && ["saturated", bar(INK, 5)],
    ...scene.marks.map(([kind, some]) => some.length > 0 && [MARKS[kind].label, bar(MARKS[kind].colour, 12)]),
    scene.rings?.size > 0 && [scene.ringLabel, (x, y) => ring(x, y, 8)],
  ].filter(Boolean);
  let x = 24, y = top;
  const items = entries.map(([text, sign]) => {
    const needed = 48 + text.length * 6.4;
    if (x + needed > Math.min(width, 900)) [x, y] = [24, y + 28];
    const item = [sign(x, y), svg("text", { x: x + 19, y: y + 4, fill: INK }, text)];
    x += needed;
    return item;
  });
  return { element: svg("g", { class: "legend" }, items), bottom: y + 10 };
}
