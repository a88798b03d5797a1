"""Correct implementations that round or tick, on which `osd diff` must raise no alarm."""

from tests.osd_check.wrong import NO_BUG


def variant(*edits):
    return NO_BUG._replace(edits=list(edits))


def both(variant, bug):
    return bug._replace(edits=[*bug.edits, *variant.edits])


def with_epsilon(epsilon):
    return variant(["EPSILON = 1e-9", f"EPSILON = {epsilon}"])


JAVASCRIPT_VARIANTS = {f"epsilon-{x}": with_epsilon(x) for x in ("0", "1e-9", "1e-6")}


def printing(method):
    """The JavaScript program, printing its fractions with `method`, such as `toFixed(3)`."""
    rounded = f"(_, x) => (typeof x === 'number' && x % 1 ? Number(x.{method}) : x)"
    return variant(["run(JSON.parse(line))", f"run(JSON.parse(line)), {rounded}"])


ROUNDING_TWIN = variant(
    ["MAX_EVENTS = 5000\n", "MAX_EVENTS = 5000\nrounded = lambda x: Rational(float(x))\n"],
    ["if self.room(e) > 0)", "if self.room(e) > 1e-9)"],
    ["if left[r] > 0]", "if left[r] > 1e-9]"],
    ["parts.get(r, 0) + speed[r] * step", "rounded(parts.get(r, 0) + speed[r] * step)"],
    ["(t, theta + step)", "(t, rounded(theta + step))"],
    ["        steps += [c.room(e)", "        stated = set(steps)\n        steps += [c.room(e)"],
    ["(t + step, ZERO)", "(t + step if step in stated else rounded(t + step), ZERO)"],
)
"""For k servers: every share, and every moment that the instance does not state, is rounded."""

_TICK = """
function pour(state, horizon) {
  const open = (request) => request.path.find((e) => !saturated(state, e));
  const rising = ({ knots }) => knots.at(-1).slope > 0 || knots.at(-1).time >= state.time - EPSILON;
  if (horizon === Infinity && !state.requests.some((r) => open(r) && rising(r))) return false;
  const before = state.time;
  state.time += 0.1;
  for (const request of state.requests) {
    let left = penalty(request.knots, state.time) - penalty(request.knots, before);
    request.poured += left;
    for (let edge; left > 0 && (edge = open(request)); ) {
      const taken = Math.min(left, edge.length - weight(state, edge));
      state.weights.set(edge, weight(state, edge) + taken);
      left = left === Infinity ? left : left - taken;
    }
  }
  return true;
}
"""

TICKING = variant(
    ["function pour(state, horizon) {", f"{_TICK}\nfunction pourExactly(state, horizon) {{"],
    ["=> penalty(request.knots, ", "=> penalty(request.knots.map(forgiving), "],
    [
        "function trace(",
        "const forgiving = (knot) => (knot.jump < Infinity ? knot : { ...knot, jump: 0 });\n"
        "function trace(",
    ],
)
"""The JavaScript program as a simulator that pours a tenth of a time unit at once, then looks."""

_TWIN_TICK = """
    def pour(self, all_counters, now, horizon):
        t, later = now[0], now[0] + Rational(1, 10)
        flows = [(c, r) for c in all_counters for r in c.paths if c.target(r)]
        rising = [r for _, r in flows if r.penalty.limit is None or r.pays(t) < r.pays(None)]
        if horizon is None and not rising:
            return None
        for c, r in flows:
            before, after = r.penalty(t - r.time), r.penalty(later - r.time)
            left = 10**30 if after is None else after - before
            while left and (e := c.target(r)):
                taken, parts = min(left, c.room(e)), c.shares.setdefault(key(e), {})
                parts[r], left = parts.get(r, 0) + taken, left - taken
        return later, ZERO

    def pour_exactly("""

TICKING_TWIN = variant(
    ["\n    def pour(", _TWIN_TICK],
    ["else self.penalty(t - self.time)", "else self.until_deadline(t)"],
    ["return self.penalty(t - self.time) + min(theta, self.jump(t))", "return self.pays(t)"],
    [
        "    def corner(self, t):",
        "    def until_deadline(self, t):\n"
        "        paid = self.penalty(t - self.time)\n"
        "        return self.penalty(self.penalty.deadline) if paid is None else paid\n\n"
        "    def corner(self, t):",
    ],
)
"""The same for k servers."""
