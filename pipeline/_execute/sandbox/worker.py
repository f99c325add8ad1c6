"""This is what a Ray task runs: it gives an order to the sandbox, and packs the results."""

import os
import pickle
import socket

import numpy as np

from pipeline._common.claims import claims_of
from pipeline._common.records import FAULT, Failure
from pipeline._common.versions import node_facts
from pipeline._execute.jobs import Delivery, Job, Order, Result, Sender
from pipeline._execute.sandbox.sandbox import Sandbox
from solvers._runs.ledger import Outcome

_sandbox = Sandbox()  # one child serves all the tasks of a Ray worker


def _may_be_retried(result: Outcome | Failure) -> bool:
    return isinstance(result, Failure) and result.status in ("crashed", FAULT)


def delivery_of(order: Order, results: list[Result], sender: Sender) -> Delivery:
    final: dict[int, Outcome | Failure] = {}
    others: dict[int, Result] = {}
    is_part = isinstance(order.work, Job)
    for position, result in enumerate(results):
        if not is_part and isinstance(result, Outcome | Failure) and not _may_be_retried(result):
            final[position] = result
        else:
            others[position] = result
    claims = claims_of(list(final.values()), [sender.node] * len(final)).serialize().to_pybytes() if final else b""
    seconds = np.array([result.seconds for result in final.values()])
    return Delivery(sender, len(results), claims, np.array(list(final), np.intp), seconds, others)


def work(pickled_order: bytes, problems: dict[str, bytes], node_id: str) -> bytes:
    order: Order = pickle.loads(pickled_order)
    results = _sandbox.run(order.jobs(), problems, order.seconds)
    sender = Sender(f"{socket.gethostname()}-{node_id[:6]}", os.getpid(), node_facts())
    return pickle.dumps(delivery_of(order, results, sender))
