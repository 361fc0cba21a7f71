"""Uploads."""

from fastapi import Response

from kronedesk.roles import Right
from kronedesk.service.access import TheCaller, TheHome, router_for
from kronedesk.service.forms import FilesForm
from kronedesk.service.replies import TABLE, Reply

router = router_for(Right.upload, tags=["Files"], responses=TABLE)


@router.post("/files")
def load(home: TheHome, caller: TheCaller, reply: Reply, form: FilesForm) -> Response:
    """Store files, all or none. A bank's token takes only that bank's trades and contributions."""
    return reply(form.load(home, caller))
