from backend.jobs.queueing import enqueue


def add(cast):
    return {"job": enqueue("permutation_test", cast.session, key="example")}
