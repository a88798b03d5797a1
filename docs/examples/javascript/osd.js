#!/usr/bin/env node
// Preemptive service with one server on an HST, in floating point.
// One instance a line in, one trace a line out:  node osd.js [paper|repaired|memoryless]
"use strict";

const READING = process.argv[2] ?? "paper";
const EPSILON = 1e-9; // Times and weights this close count as equal.

const sum = (items, value) => items.reduce((total, item) => total + value(item), 0);
const totalLength = (edges) => sum([...edges], (edge) => edge.length);

// ---- Reading an instance. An edge and its lower vertex are one object. ----

function number(text) {
  const [numerator, denominator = 1] = String(text).split("/");
  return Number(numerator) / Number(denominator);
}

function readTree(rows) {
  const vertices = new Map();
  for (const name of rows.flatMap(([parent, child]) => [parent, child])) {
    vertices.set(name, { name, parent: null, length: 0, children: [] });
  }
  for (const [parent, child, length] of rows) {
    Object.assign(vertices.get(child), { parent: vertices.get(parent), length: number(length) });
    vertices.get(parent).children.push(vertices.get(child));
  }
  let rank = 0; // Canonical order: depth-first, siblings by length and then by row.
  const visit = (vertex) => {
    vertex.rank = rank++;
    vertex.children.sort((a, b) => a.length - b.length).forEach(visit);
  };
  visit([...vertices.values()].find((vertex) => !vertex.parent));
  return vertices;
}

// A penalty is a list of knots: at `time` it is `value`, rises by `jump`, and goes on at `slope`.
function readKnots(arrival, { points = [], rate = 0, deadline = null }) {
  const knots = [{ time: arrival, value: 0, jump: 0 }];
  for (const [delay, value] of points.map((point) => point.map(number))) {
    const last = knots.at(-1);
    const time = arrival + delay;
    if (time === last.time) {
      last.jump = value - last.value;
    } else {
      last.slope = (value - last.value - last.jump) / (time - last.time);
      knots.push({ time, value, jump: 0 });
    }
  }
  knots.at(-1).slope = number(rate);
  if (deadline === null) return knots;
  const time = arrival + number(deadline);
  const due = { time, value: penalty(knots, time), jump: Infinity, slope: 0 };
  return [...knots.filter((knot) => knot.time < time), due];
}

// What a request pays if it is served at `time`: not the jump at that very instant.
function penalty(knots, time) {
  const knot = knots.findLast((k) => k.time < time - EPSILON);
  if (!knot) return 0;
  return knot.value + knot.jump + (knot.slope > 0 ? knot.slope * (time - knot.time) : 0);
}

// ---- Paths ----

const ancestors = (vertex) => (vertex.parent ? [vertex, ...ancestors(vertex.parent)] : []);

function path(from, to) {
  const [up, down] = [ancestors(from), ancestors(to)];
  return [...up.filter((e) => !down.includes(e)), ...down.filter((e) => !up.includes(e)).reverse()];
}

// The edges from a request to its major edge: the longest on its way to the server, or of two
// such the one nearer to the request.
function pathToMajorEdge(request, server) {
  const edges = path(request.leaf, server);
  const major = edges.reduce((best, edge) => (edge.length > best.length ? edge : best));
  return edges.slice(0, edges.indexOf(major) + 1);
}

// ---- The waiting phase. A state is { time, weights, requests }. ----

const weight = (state, edge) => state.weights.get(edge) ?? 0;
const saturated = (state, edge) => weight(state, edge) >= edge.length - EPSILON;
const critical = (state) => state.requests.filter((r) => r.path.every((e) => saturated(state, e)));

// Pour until the next event, or until time `horizon`. False if nothing will ever happen.
function pour(state, horizon) {
  const pouring = [];
  for (const request of state.requests) {
    while (request.ahead[0]?.time <= state.time + EPSILON) {
      const [knot, ...ahead] = request.ahead;
      Object.assign(request, { ahead, slope: knot.slope, jump: request.jump + knot.jump });
    }
    const edge = request.path.find((e) => !saturated(state, e));
    if (edge) pouring.push({ request, edge });
  }
  // While any jump is left, the clock stands still and all jumps pour at unit rate.
  const jumping = pouring.map((p) => p.request).filter((request) => request.jump > EPSILON);
  const speed = (request) => (jumping.length ? Number(jumping.includes(request)) : request.slope);
  const rates = new Map();
  for (const { request, edge } of pouring) {
    const rate = speed(request);
    if (rate > 0) rates.set(edge, (rates.get(edge) ?? 0) + rate);
  }
  const untilFull = (edge) => (edge.length - weight(state, edge)) / rates.get(edge);
  const nextKnot = Math.min(horizon, ...pouring.map((p) => p.request.ahead[0]?.time ?? Infinity));
  const limit = jumping.length ? Math.min(...jumping.map((r) => r.jump)) : nextKnot - state.time;
  const step = Math.min(limit, ...[...rates.keys()].map(untilFull));
  if (step === Infinity) return false;

  for (const [edge, rate] of rates) {
    const full = untilFull(edge) <= step;
    state.weights.set(edge, full ? edge.length : weight(state, edge) + rate * step);
  }
  for (const { request } of pouring) request.poured += speed(request) * step;
  for (const request of jumping) request.jump -= step;
  if (!jumping.length) state.time = step === limit ? nextKnot : state.time + step;
  return true;
}

// Under `memoryless`, the counters hold just what the pending requests have poured.
function refill(state) {
  state.weights = new Map();
  for (const request of state.requests) {
    let left = request.poured;
    for (const edge of request.path) {
      const room = edge.length - weight(state, edge);
      state.weights.set(edge, left < room ? weight(state, edge) + left : edge.length);
      left = Math.max(0, left - room);
    }
  }
}

// ---- The serving phase ----

// The critical subtree, as a function from an edge to its children in canonical order.
function criticalSubtree(state) {
  const paths = critical(state).map((request) => request.path);
  return (edge) => {
    const children = paths.map((edges) => edges[edges.indexOf(edge) - 1]).filter(Boolean);
    return [...new Set(children)].sort((a, b) => a.rank - b.rank);
  };
}

const f = (edge, children) => Math.max(edge.length, fOfChildren(edge, children));
const fOfChildren = (edge, children) => sum(children(edge), (child) => f(child, children));
const overSaturatedByChildren = (edge, children) => fOfChildren(edge, children) >= edge.length;

// The deepest maximum cut: the key edges of a major edge, and G(e) of an over-saturated one.
function maximumCut(edge, children) {
  if (!overSaturatedByChildren(edge, children)) return [edge];
  return children(edge).flatMap((child) => maximumCut(child, children));
}

// Lemma 6: longest first, take each edge that still fits.
function subsetOfLength(edges, length) {
  const chosen = [];
  for (const edge of [...edges].sort((a, b) => b.length - a.length)) {
    if (totalLength(chosen) + edge.length <= length) chosen.push(edge);
  }
  return chosen;
}

function shortestPrefix(edges, length) {
  const last = edges.findIndex((_, i) => totalLength(edges.slice(0, i + 1)) >= length);
  return edges.slice(0, last + 1);
}

// A copy of the state with only the requests of X_e, their paths ending at e.
function copyBeneath(state, edge) {
  const requests = state.requests
    .filter((request) => request.path.includes(edge))
    .map((request) => ({ ...request, path: request.path.slice(0, request.path.indexOf(edge) + 1) }));
  return { time: state.time, weights: new Map(state.weights), requests };
}

// Time-Forwarding(e): the edges to traverse in X_e.
function timeForwarding(edge, start) {
  const state = copyBeneath(start, edge);
  const pathsOf = (requests) => requests.flatMap((request) => request.path);
  let criticalBefore = critical(state);
  while (!overSaturatedByChildren(edge, criticalSubtree(state))) {
    criticalBefore = critical(state);
    if (!pour(state, Infinity)) return pathsOf(criticalBefore);
  }
  const G = maximumCut(edge, criticalSubtree(state));
  const H = subsetOfLength(READING === "paper" ? G : shortestPrefix(G, edge.length), edge.length);
  const recursion = H.flatMap((next) => timeForwarding(next, state));
  if (READING === "paper") return [...pathsOf(critical(state)), ...recursion];
  return [...pathsOf(criticalBefore), ...H.flatMap((next) => pathUpTo(edge, next, state)), ...recursion];
}

// The edges from `edge` up to `top`, both included.
function pathUpTo(top, edge, state) {
  const edges = state.requests.find((request) => request.path.includes(edge)).path;
  return edges.slice(edges.indexOf(edge), edges.indexOf(top) + 1);
}

// The edges that the server traverses, and the vertex where it stops.
function servingPhase(major, server, state) {
  const relevant = { ...state, requests: state.requests.filter((r) => r.path.at(-1) === major) };
  const keyEdges = maximumCut(major, criticalSubtree(relevant));
  const farEnd = (edge) => (ancestors(server).includes(edge) ? edge.parent : edge);
  const traversed = keyEdges.flatMap((key) => [
    ...path(server, farEnd(key)),
    ...timeForwarding(key, relevant),
  ]);
  return { traversed: new Set(traversed), stop: farEnd(keyEdges.at(-1)) };
}

// ---- The whole run ----

function run(instance) {
  if (!instance.tree || instance.servers.length !== 1) throw new Error("one server on a tree only");
  const vertices = readTree(instance.tree);
  const requests = instance.requests.map(({ id, at, time, penalty }) => {
    const knots = readKnots(number(time), penalty);
    const progress = { ahead: knots, slope: 0, jump: 0, poured: 0 };
    return { id, leaf: vertices.get(at), time: number(time), knots, ...progress };
  });
  const future = [...requests].sort((a, b) => a.time - b.time);
  const state = { time: 0, weights: new Map(), requests: [] };
  const phases = [];
  let server = vertices.get(instance.servers[0]);

  for (;;) {
    while (future[0]?.time <= state.time + EPSILON) {
      const request = future.shift();
      if (request.leaf === server) request.servedAt = request.time;
      else state.requests.push(Object.assign(request, { path: pathToMajorEdge(request, server) }));
    }
    const majors = critical(state).map((r) => r.path.at(-1)).sort((a, b) => a.rank - b.rank);
    const [major] = READING === "memoryless" ? majors.sort((a, b) => a.length - b.length) : majors;
    if (!major) {
      if (pour(state, future[0]?.time ?? Infinity)) continue;
      return trace(phases, requests);
    }
    const { traversed, stop } = servingPhase(major, server, state);
    const served = state.requests.filter((request) => traversed.has(request.leaf));
    // The tour crosses each edge twice, except those that lead to where it stops.
    const service = 2 * totalLength(traversed) - totalLength(path(server, stop));
    phases.push({ time: state.time, served: served.map((r) => r.id), service, servers: [stop.name] });
    for (const request of served) request.servedAt = state.time;
    for (const edge of traversed) state.weights.delete(edge);
    state.requests = state.requests.filter((request) => !served.includes(request));
    server = stop;
    for (const request of state.requests) request.path = pathToMajorEdge(request, server);
    if (READING === "memoryless") refill(state);
  }
}

function trace(phases, requests) {
  const service = sum(phases, (phase) => phase.service);
  const delay = sum(requests, (request) => penalty(request.knots, request.servedAt ?? Infinity));
  return {
    format: "osd-trace/1",
    reading: READING,
    phases,
    served_at: Object.fromEntries(requests.map((request) => [request.id, request.servedAt ?? null])),
    cost: { service, delay, total: service + delay },
  };
}

require("node:readline").createInterface({ input: process.stdin }).on("line", (line) => {
  try {
    console.log(JSON.stringify(run(JSON.parse(line))));
  } catch (error) {
    console.log(JSON.stringify({ error: error.message }));
  }
});
