"""Long work in numbered batches: on all cores or a cluster, to be interrupted and resumed."""

from osd_check.campaign.campaign import Campaign, Ending, Outcome
from osd_check.campaign.runner import Runner

__all__ = ["Campaign", "Ending", "Outcome", "Runner"]
