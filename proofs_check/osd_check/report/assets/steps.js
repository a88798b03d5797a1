// The steps of a phase: for each, a title, a caption and a scene for the drawing.

const ringed = (leaves, labelOf = () => "") => new Map(leaves.map((v, i) => [v, labelOf(i)]));
const edgeList = (edges) => list(edges.map(edgeName));

function stepsOf(phase) {
  const { before, after, major, keys } = phase;
  const relevant = ["relevant", phase.relevant.flatMap(subtreeOf).map((v) => ({ v }))];
  const whose = before.servers.length > 1 ? ` of server ${phase.server}` : "";
  const fresh = data.reading === "memoryless"
    ? "The counters now hold what the pending requests have poured toward the servers' new places."
    : "The counters on the way are reset.";
  return [
    ...phase.waiting.map((frame) => ({
      title: `Waiting, time ${numberText(frame.moment.time)}`,
      caption: ["At ", moment(frame.moment), ", each pending request pours into the nearest unsaturated edge on its path."],
      frame,
      marks: [],
    })),
    {
      title: "Major edge",
      caption: ["At ", moment(before.moment), `, a path is saturated up to the major edge ${edgeName(major)}${whose}.`],
      frame: before,
      marks: [relevant, ["major", [major]]],
    },
    {
      title: "Key edges",
      caption: ["The key edges, a longest cut of the critical subtree: ", edgeList(keys), "."],
      frame: before,
      marks: [relevant, ["critical", phase.critical], ["major", [major]], ["key", keys]],
    },
    ...phase.calls.map((call) => ({
      title: `Time-Forwarding(${edgeName(call.edge)})`,
      caption: callCaption(call),
      frame: before,
      marks: [["returned", call.edges], ["forwarded", [call.edge]], ["g", call.g], ["h", call.h]],
      rings: ringed(call.critical),
      ringLabel: "critical by then",
    })),
    {
      title: "Tour",
      caption: ["The servers move ", number(phase.distance), " and serve ", list(phase.served), "."],
      frame: before,
      marks: [relevant, ["walk", phase.walk], ["key", keys]],
      rings: ringed(phase.tour, (i) => i + 1),
      ringLabel: "served, in order",
    },
    {
      title: "After the phase",
      caption: [fresh, " Servers: ", list(after.servers.map(pointName)), "."],
      frame: after,
      marks: [],
    },
  ];
}

function callCaption({ edge, until, critical, g, prefix, h }) {
  const e = edgeName(edge);
  if (!until) return [`${e} never gets over-saturated. Critical by the end of time: `, list(critical.map(nameOf)), "."];
  if (!g.length) return ["By ", moment(until), `, all requests behind ${e} are critical. The recursion ends.`];
  return [
    "At ", moment(until), `, ${e} is over-saturated by children. G: `, edgeList(g), ". ",
    prefix && ["Its prefix: ", edgeList(prefix), ". "],
    h.length ? ["H: ", edgeList(h), "."] : "All requests are critical, so the recursion ends.",
  ];
}

// What stays unfolded in a large tree, through all steps of the phase.
function focusOf(phase) {
  const edges = [phase.critical, phase.walk, phase.before.servers, phase.calls.map((call) => call.g)];
  return [...edges.flat(2).map((e) => e.v), ...phase.calls.flatMap((call) => call.critical)];
}
