"""`shadow`: the ISO's settlement against one on the customer's own quantities and prices."""

from ...specs import TieoutError
from ...validators.shadow.model import Shadow
from ...validators.shadow.own_files import unused_settings
from ..workspace import Workspace


def shadow(workspace: Workspace) -> Shadow:
    """Only the latest versions are settled, and the ISO's own arithmetic errors are left to `check`."""
    if workspace.days.on_own_data is None:
        raise TieoutError("give your own data to settle on.")
    tally = workspace.checked(with_errors=False)
    tally.findings += unused_settings(workspace.settings.own_settings)
    return workspace.days.on_own_data.including(tally)
