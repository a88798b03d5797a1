// Where the reader is, and the controls that change it.

const numbers = Object.keys(data.phases).map(Number);
const view = { phase: numbers.length ? data.first : undefined, step: 0, server: null, opened: new Set() };

function drawRun() {
  const phase = data.phases[view.phase], steps = stepsOf(phase);
  const step = steps[view.step], { frame } = step;
  const server = view.server in frame.counters ? view.server : phase.server;
  const counters = frame.counters[server];
  const open = (v) => show({ opened: new Set([...view.opened, v]) });

  byId("phase").value = view.phase;
  fill("server", Object.keys(frame.counters).map((i) => html("option", {}, i)));
  byId("server").value = server;
  byId("fold").hidden = view.opened.size === 0;
  byId("previous-phase").disabled = view.phase === numbers[0];
  byId("next-phase").disabled = view.phase === numbers.at(-1);
  byId("previous").disabled = byId("previous-phase").disabled && view.step === 0;
  byId("next").disabled = byId("next-phase").disabled && view.step === steps.length - 1;
  fill("caption", html("b", {}, `Phase ${view.phase}. `), step.caption);
  fill("steps", steps.map(({ title }, i) =>
    html("li", {}, html("button", { "aria-current": i === view.step ? "step" : null, onclick: () => show({ step: i }) }, title))));
  const current = byId("steps").children[view.step];
  byId("steps").scrollTop = current.offsetTop - byId("steps").offsetTop - 100;
  fill("counters", table(["counter", "weight", "length"],
    counters.map((c) => row({}, edgeName(c), number(c.weight), number(lengthOf(c))))));
  fill("drawing", drawTree({ ...step, ...frame, counters },
    { focus: focusOf(phase), opened: view.opened, open, room: byId("drawing").clientWidth }));
}

function drawStart() {
  const { servers } = data;
  byId("controls").hidden = true;
  fill("caption", "No serving phase happens.");
  fill("drawing", drawTree({ servers, pending: {}, counters: [], marks: [] }, { focus: servers.map((p) => p.v) }));
}

function show(change) {
  const moved = "phase" in change && change.phase !== view.phase;
  Object.assign(view, moved ? { step: 0, server: null } : {}, change);
  drawRun();
  if (moved) {
    drawTimeline(view.phase);
    drawCharging(view.phase);
  }
}

function drawAll() {
  drawSummary();
  drawDifference();
  fill("phase", numbers.map((i) =>
    html("option", { value: i }, `${i}, at time ${numberText(data.phases[i].before.moment.time)}`)));
  (numbers.length ? drawRun : drawStart)();
  drawTimeline(view.phase);
  drawCost();
  drawCharging(view.phase);
  drawAudit();
}

function stepBy(by) {
  const step = view.step + by, phase = numbers[numbers.indexOf(view.phase) + by];
  if (step in stepsOf(data.phases[view.phase])) show({ step });
  else if (phase != null) show({ phase, step: by > 0 ? 0 : stepsOf(data.phases[phase]).length - 1 });
}

function phaseBy(by) {
  const phase = numbers[numbers.indexOf(view.phase) + by];
  if (phase != null) showMajorEdge(phase);
}

const showMajorEdge = (phase) => show({ phase, step: data.phases[phase].waiting.length });

function goTo(phase) {
  showMajorEdge(phase);
  byId("run").scrollIntoView();
}

function followAddress() {
  const phase = /^#phase-(\d+)$/.exec(location.hash)?.[1];
  if (phase in data.phases) goTo(Number(phase));
}

function save() {
  const text = new XMLSerializer().serializeToString(byId("drawing").firstChild);
  const href = URL.createObjectURL(new Blob([text], { type: "image/svg+xml" }));
  html("a", { href, download: `phase-${view.phase}-step-${view.step}.svg` }).click();
}

if (numbers.length) {
  const clicks = {
    previous: () => stepBy(-1), next: () => stepBy(1),
    "previous-phase": () => phaseBy(-1), "next-phase": () => phaseBy(1),
    fold: () => show({ opened: new Set() }), save,
  };
  for (const [id, act] of Object.entries(clicks)) byId(id).addEventListener("click", act);
  byId("phase").addEventListener("change", () => showMajorEdge(Number(byId("phase").value)));
  byId("server").addEventListener("change", () => show({ server: byId("server").value }));
  byId("whose").hidden = data.servers.length === 1;
  addEventListener("resize", drawRun);
  addEventListener("hashchange", followAddress);
  addEventListener("keydown", (event) => {
    const by = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!by || event.altKey || event.metaKey || event.target.matches("select")) return;
    (event.shiftKey ? phaseBy : stepBy)(by);
    event.preventDefault();
  });
}
byId("exact").addEventListener("change", drawAll);
byId("axis").addEventListener("change", drawAll);
// A few late events would squeeze all others into a corner.
if (times[Math.floor((times.length - 1) * 0.8)].at < 0.2 && times.length > 2) byId("axis").value = "order";
drawAll();
followAddress();
