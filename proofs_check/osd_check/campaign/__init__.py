"""Long work in numbered batches: on all cores or a cluster, to be interrupted and resumed."""

from osd_check.campaign.campaign import ENDLESS, Campaign, Ending, Outcome
from osd_check.campaign.runner import Runner

__all__ = ["ENDLESS", "Campaign", "Ending", "Outcome", "Runner"]
