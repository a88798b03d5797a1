"""Built-in instances: the paper's figures as families, and the witnesses of the findings."""

from osd.examples.registry import EXAMPLES, example, offline_schedule

__all__ = ["EXAMPLES", "example", "offline_schedule"]
