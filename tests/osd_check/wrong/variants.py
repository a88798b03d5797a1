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
  state.time += 0.1;
  for (const request of state.requests) {
    const total = penalty(request.knots, state.time);
    let left = total < Infinity ? total - request.poured : total;
    request.poured = total;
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

_FLOAT_REQUEST = """
class Request:
    def __init__(self, fields):
        number, penalty = lambda x: float(rational(x)), fields["penalty"]
        self.id, self.at, self.time = fields["id"], fields["at"], number(fields["time"])
        self.points = [(0.0, 0.0), *((number(x), number(y)) for x, y in penalty.get("points", ()))]
        self.rate, self.deadline = number(penalty.get("rate", 0)), penalty.get("deadline")
        self.deadline = None if self.deadline is None else number(self.deadline)
        self.penalty = self

    def line(self, delay, epsilon):
        i = sum(x <= delay + epsilon for x, _ in self.points[1:])
        (x, y), rest = self.points[i], self.points[i + 1 :]
        if not rest:
            return y + self.rate * (delay - x), self.rate
        slope = (rest[0][1] - y) / (rest[0][0] - x) if rest[0][0] > x else 0.0
        return y + slope * (delay - x), slope

    def slope(self, delay):
        return self.line(delay, 1e-9)[1]

    def jump(self, t):
        if self.deadline is not None and t - self.time >= self.deadline - 1e-9:
            return 1e300
        here = [y for x, y in self.points if abs(t - self.time - x) <= 1e-9]
        return here[-1] - here[0] if here else 0.0

    def corner(self, t):
        delays = [x for x, _ in self.points] + [self.deadline] * (self.deadline is not None)
        return min((self.time + x for x in delays if x > t - self.time + 1e-9), default=None)

    def poured(self, t, theta):
        return self.pays(t) + min(theta, self.jump(t))

    def pays(self, t):
        return self.points[-1][1] if t is None else self.line(t - self.time, -1e-9)[0]


class Counters:"""

FLOAT_TWIN = variant(
    ["\nclass Counters:", _FLOAT_REQUEST],
    ["return e.length - sum(", "return float(e.length) - sum("],
    ["if self.room(e) > 0)", "if self.room(e) > 1e-9)"],
    ["if left[r] > 0]", "if left[r] > 1e-9]"],
    ["future[0].time <= self.now[0]", "future[0].time <= self.now[0] + 1e-9"],
    ["self.now = ZERO, ZERO", "self.now = 0.0, 0.0"],
    ["(t + step, ZERO)", "(t + step, 0.0)"],
    ["share * rest.length / weight", "share * float(rest.length) / weight"],
    ["str(service + delay)", "str(float(service) + delay)"],
)
"""For k servers, in doubles as most people would write it: `t - arrival`, and an epsilon."""
