"""Random penalties."""

from random import Random

from osd import Penalty, Rational
from osd_check.generators.shape import PenaltyKind, Shape


def random_penalty(rng: Random, kind: PenaltyKind, pace: Rational, *, grain: int = 4) -> Penalty:
    """A penalty that matters after a delay of about `pace`. A small `grain` makes for ties."""

    def some(most: int) -> Rational:
        return Rational(rng.randint(1, most * grain), grain)

    if kind == "linear":
        return Penalty(rate=some(3) / pace)
    if kind == "deadline":
        return Penalty(deadline=(some(3) - Rational(1, grain)) * pace)
    if kind == "bounded" and rng.randint(0, 9) == 9:
        return Penalty()
    points: list[tuple[Rational, Rational]] = []
    delay = value = Rational(0)
    for i in range(rng.randint(1, 3)):
        delay += some(1) * pace * (rng.randint(0, 3) > 0 if kind == "jump" else 1)
        value += some(3) * (rng.randint(0, 1) if delay and (not points or kind != "jump") else 0)
        points.append((delay, value))
        if kind == "jump" and (not i or rng.randint(0, 1)):
            value += some(8)
            points.append((delay, value))
    if kind == "bounded":
        return Penalty(points=[*points, (delay + pace, value + some(8))])
    return Penalty(points=points, rate=some(2) / pace)


def allowed_penalty(rng: Random, shape: Shape, pace: Rational, grain: int) -> Penalty:
    """A kind that `shape` allows. Now and then a deadline or a bound cuts another kind short."""
    penalty = random_penalty(rng, rng.choice(shape.penalties), pace, grain=grain)
    twist = rng.randint(0, 7)
    if twist == 7 and "deadline" in shape.penalties and penalty.deadline is None:
        return Penalty(points=penalty.points, rate=penalty.rate, deadline=rng.randint(1, 4) * pace)
    if twist == 6 and "bounded" in shape.penalties and penalty.points:
        return Penalty(points=penalty.points)
    return penalty
