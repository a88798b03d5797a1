"""The definitions and algorithms of *Online Service with Delay*, in exact rationals."""

from osd.algorithm import PreemptiveService, run
from osd.choices import Choices, RandomChoices
from osd.errors import InputError
from osd.exact import Rational, approximate, as_fraction, rational
from osd.formats.instance_json import read_instance, write_instance
from osd.formats.loading import load_instance
from osd.formats.trace_json import Trace, read_trace, trace_of, write_trace
from osd.forwarding import Reading
from osd.instance import Instance
from osd.metric import MatrixMetric, PointMetric
from osd.penalty import Penalty
from osd.record import Run
from osd.request import Request
from osd.schedule import Cost, InfeasibleError, Move, price
from osd.tree import HST, Edge, Position

__all__ = [
    "HST",
    "Choices",
    "Cost",
    "Edge",
    "InfeasibleError",
    "InputError",
    "Instance",
    "MatrixMetric",
    "Move",
    "Penalty",
    "PointMetric",
    "Position",
    "PreemptiveService",
    "RandomChoices",
    "Rational",
    "Reading",
    "Request",
    "Run",
    "Trace",
    "approximate",
    "as_fraction",
    "load_instance",
    "price",
    "rational",
    "read_instance",
    "read_trace",
    "run",
    "trace_of",
    "write_instance",
    "write_trace",
]
