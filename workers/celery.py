"""The Celery application. Its one task, which carries a job's id, is in backend.jobs.worker."""

from pathlib import Path
from typing import Any

from celery import Celery

TASK = "rolandic.run_job"

_PATIENCE_S = 3  # a request must not hang on a broker that is away: the sweeper sends later


def make_app(redis_url: str, folder: Path, longest_job_s: float) -> Celery:
    """On Redis if there is an address, and otherwise on files in the folder."""
    app = Celery("rolandic", set_as_current=False, fixups=[])
    options: dict[str, Any] = {"folder": str(folder)}
    if redis_url:
        options = {
            # Past this, Redis would hand a running job's message to a second worker.
            "visibility_timeout": 2 * longest_job_s,
            "socket_connect_timeout": _PATIENCE_S,
            "socket_timeout": _PATIENCE_S,
            "socket_keepalive": True,
        }
    app.conf.update(
        broker_url=redis_url or "memory://localhost",  # the transport below takes precedence
        broker_transport=None if redis_url else "workers.folder_broker:Transport",
        broker_transport_options=options,
        broker_connection_max_retries=None,
        broker_connection_retry_on_startup=True,
        broker_channel_error_retry=True,
        task_acks_late=True,
        task_ignore_result=True,
        worker_prefetch_multiplier=1,
        worker_enable_prefetch_count_reduction=False,
        worker_enable_remote_control=False,
        worker_cancel_long_running_tasks_on_connection_loss=False,
    )
    return app
