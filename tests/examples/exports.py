from backend.exports.requests import request_export
from backend.exports.snapshots import freeze
from backend.jobs.running import run_job


def add(cast):
    snapshot = freeze(cast.pi, cast.study, "First paper")
    export = request_export(cast.analyst, cast.study, "csv", snapshot)
    run_job(export.job_id)
    return {"snapshot": snapshot, "export": export}
