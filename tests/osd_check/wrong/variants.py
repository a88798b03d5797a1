"""Correct implementations that round, on which `--tolerance` must raise no alarm."""

from tests.osd_check.wrong import NO_BUG

JAVASCRIPT_VARIANTS = {
    f"epsilon-{epsilon}": NO_BUG._replace(edits=[["EPSILON = 1e-9", f"EPSILON = {epsilon}"]])
    for epsilon in ("0", "1e-9", "1e-6")
}

ROUNDING_TWIN = NO_BUG._replace(
    edits=[
        ["MAX_EVENTS = 5000\n", "MAX_EVENTS = 5000\nrounded = lambda x: Rational(float(x))\n"],
        ["if self.room(e) > 0)", "if self.room(e) > 1e-12)"],
        ["if left[r] > 0]", "if left[r] > 1e-12]"],
        ["parts.get(r, 0) + speed[r] * step", "rounded(parts.get(r, 0) + speed[r] * step)"],
        ["(t, theta + step)", "(t, rounded(theta + step))"],
        ["(t + step, ZERO)", "(rounded(t + step), ZERO)"],
    ]
)
"""For k servers: every share and moment is rounded to a float."""
