// The summary, the first difference from a foreign trace, the charging trees and the audit.

function drawSummary() {
  const { cost, comparator, phaseCount } = data, shown = Object.keys(data.phases).length;
  fill("summary",
    html("p", {}, `${count(data.requests, "request")}, ${count(data.servers.length, "server")}, ${count(phaseCount, "phase")}, `,
      `on an HST of depth ${data.depth} with ${count(data.vertices.length - 1, "edge")}. Reading: ${data.reading}.`),
    html("p", {}, "Cost ", html("b", {}, number(cost.total)), " (service ", number(cost.service), ", delay ", number(cost.delay), "). ",
      `The comparator, ${comparator.name}, costs `, html("b", {}, number(comparator.total)), "."),
    data.notices.map((text) => note(text)),
    shown < phaseCount && note(`This page can step through ${shown} of the phases. The option --from-phase picks others.`));
}

function drawDifference() {
  const { difference } = data;
  byId("difference").hidden = !difference;
  if (!difference) return;
  const { verdict, phase, sides, drawn } = difference;
  const focus = sides.flatMap((side) => [...side.leaves, ...side.servers.map((p) => p.v)]);
  const drawSide = ({ title, time, served, service, leaves, servers, places }) =>
    html("div", {}, html("h3", {}, title),
      time ? table(["time", "served", "moved", "servers"], [row({}, number(time), list(served), number(service), list(places))])
        : html("p", {}, "No further phase."),
      drawn && html("div", { class: "scroll" },
        drawTree({ servers, pending: difference.pending, counters: [], marks: [], rings: ringed(leaves), ringLabel: "served" },
          { focus, room: 590 })));
  fill("difference",
    html("h2", {}, phase == null ? "Your trace" : `First difference: phase ${phase}`),
    verdict.map((line) => html("p", {}, line)),
    html("div", { class: "pair" }, sides.map(drawSide)));
}

function drawCharging(i) {
  const drawNode = ({ edge, since, until, moving, waiting, behind, children }) =>
    html("li", {},
      html("div", { class: moving || waiting ? "node paid" : "node" },
        html("b", {}, edgeName(edge)), ", length ", number(lengthOf(edge)), html("br"),
        "[", since == null ? "start" : phaseLink(since), ", ", phaseLink(until), ")", html("br"),
        [moving && "moving", waiting && "waiting"].filter(Boolean).join(" and ") || "no", " cost",
        behind && [html("br"), "not charged: the comparator is behind it"]),
      children.length > 0 && html("ul", {}, children.map(drawNode)));
  fill("charging", i == null ? note("There is no phase, so there is no charging tree.") : [
    note(`One tree for each key edge of phase ${i}. At a green node the comparator incurs the edge's length.`),
    Object.entries(data.charging).map(([title, forests]) =>
      [html("h3", {}, title), html("ul", { class: "forest" }, forests[i].map(drawNode))]),
  ]);
}

function drawAudit() {
  const rows = data.audit.map(({ id, verdict, applied, what, left, right, phase, edges, remark }) =>
    row({ class: verdict }, id, verdict, applied, left && number(left), right && number(right),
      [what, remark && html("div", { class: "note" }, remark)],
      [phase != null && phaseLink(phase), verdict === "violated" && edges.length > 0 && html("div", {}, list(edges, 6))]));
  fill("audit", table(["claim", "verdict", "applied", "left", "right", "at the tightest point", "where"], rows));
}
