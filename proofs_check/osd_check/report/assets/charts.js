// The timeline of requests and the cost over time, on one time axis.

const CHART = { width: 1200, left: 80, right: 1120 };
const { times } = data.charts;

function timeX(i) {
  const at = byId("axis").value === "time" ? times[i].at : i / Math.max(1, times.length - 1);
  return CHART.left + at * (CHART.right - CHART.left);
}

function chart(height, ...children) {
  let last = -Infinity;
  const ticks = times.map((time, i) => {
    const x = timeX(i);
    if (x - last < 110) return null;
    last = x;
    return [
      svg("line", { x1: x, x2: x, y1: 0, y2: height + 4, stroke: "#e3e7eb" }),
      label(x, height + 18, clip(numberText(time.value), 15), { "text-anchor": "middle" }, bothText(time.value)),
    ];
  });
  return svg("svg", { class: "chart", viewBox: `0 0 ${CHART.width} ${height + 26}`, "font-size": 12 }, ticks, children);
}

function drawTimeline(current) {
  const { requests } = data.charts, ends = [];
  const bars = requests.map((request) => {
    const from = timeX(request.from), to = request.to == null ? CHART.right + 20 : timeX(request.to);
    const text = requests.length <= 100 ? clip(request.id, 10) : "";
    let lane = ends.findIndex((end) => end < from);
    if (lane < 0) lane = ends.length;
    ends[lane] = to + 8 + text.length * 7;
    return { request, from, to, lane, text };
  });
  const pitch = Math.max(3, Math.min(16, 420 / ends.length));
  const shapes = bars.map(({ request, from, to, lane, text }) => {
    const { id, v, phase, pays } = request, y = 4 + lane * pitch;
    const fate = request.to == null ? "never served" : `served at ${bothText(times[request.to].value)}`;
    const colour = phase === current ? "#0a8557" : request.to == null ? "#e8705f" : "#8fa6bf";
    const linked = phase in data.phases;
    return svg("g", { class: "request", cursor: linked ? "pointer" : null, onclick: () => linked && goTo(phase) },
      svg("title", {}, `${id} at ${nameOf(v)}: arrives at ${bothText(times[request.from].value)}, ${fate}, pays ${bothText(pays)}`),
      svg("rect", { x: from - 1.5, y, width: to - from + 3, height: pitch * 0.7, fill: colour }),
      pitch > 10 && svg("text", { x: to + 4, y: y + pitch * 0.65, "font-size": 11, fill: INK }, text));
  });
  const some = requests.length < data.requests ? ` Shown: ${requests.length} of ${data.requests}.` : "";
  fill("timeline", chart(8 + ends.length * pitch, shapes),
    note("A bar runs from arrival to service. Green: served in the phase above. Red: never served. A click goes to its phase." + some));
}

function drawCost() {
  const height = 220, y = (at) => height - 6 - at * (height - 20);
  const curves = [["algorithm", "#a3172b"], ["comparator", "#1f7fc4"]].map(([name, colour], i) => {
    const points = data.charts.costs[i];
    const steps = points.map(({ time, at }) => `H${timeX(time)}V${y(at)}`).join("");
    return svg("g", { class: name },
      svg("path", { d: `M${CHART.left} ${y(0)}${steps}H${CHART.right}`, fill: "none", stroke: colour, "stroke-width": 2 }),
      points.map(({ time, at, cost }) =>
        svg("circle", { cx: timeX(time), cy: y(at), r: points.length > 100 ? 1.5 : 3, fill: colour },
          svg("title", {}, `${name}: ${bothText(cost)} by time ${bothText(times[time].value)}`))),
      label(CHART.left + 10, 16 + 16 * i, name, { fill: colour, "font-weight": "bold" }));
  });
  const { top } = data.charts;
  const scale = [label(CHART.left - 8, y(0) + 4, "0", { "text-anchor": "end" }),
    label(CHART.left - 8, y(1) + 4, clip(numberText(top), 10), { "text-anchor": "end" }, bothText(top))];
  fill("cost", chart(height, curves, scale),
    note("A move counts when it is made, a penalty when its request is served, and the limit of a request that is never served on its arrival."));
}
