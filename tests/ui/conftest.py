from tests.runs.fixtures import store, worker_that

__all__ = ["store", "worker_that"]
