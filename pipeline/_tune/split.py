"""Dividing each family's instances into those to tune on and those that tuning never sees."""

import hashlib
import math
from collections import defaultdict
from dataclasses import dataclass

from pipeline._instances.instance import Instance


@dataclass(frozen=True)
class InstanceSplit:
    """Both parts are by content hash, in the suite's order."""

    train: dict[str, Instance]
    unseen: dict[str, Instance]
    lone_families: list[str]  # those of one instance, which is unseen


def drawn(*words: object) -> int:
    """Return 32 bits that depend on nothing but the words."""
    return int.from_bytes(hashlib.sha256(repr(words).encode()).digest()[:4])


def _to_train_on(members: dict[str, Instance], share: float, seed: int) -> list[str]:
    """Choose at even steps through the family in order of size, so that both parts have small and large instances."""
    keys = sorted(members, key=lambda key: (members[key].problem.size, drawn(seed, key), key))
    count = min(max(math.floor(share * len(keys) + 0.5), 1), len(keys) - 1)
    offset = drawn(seed, keys[0], "offset") % len(keys)
    return [keys[(offset + step * len(keys)) // count] for step in range(count)]


def split(instances: dict[str, Instance], kinds: set[str], share: float, seed: int) -> InstanceSplit:
    """Instances of other problem types than `kinds` are all unseen."""
    families: defaultdict[tuple[str, str], dict[str, Instance]] = defaultdict(dict)
    for key, instance in instances.items():
        if instance.problem.kind in kinds:
            families[instance.problem.kind, instance.family][key] = instance
    train = {key for members in families.values() for key in _to_train_on(members, share, seed)}
    return InstanceSplit(
        {key: instance for key, instance in instances.items() if key in train},
        {key: instance for key, instance in instances.items() if key not in train},
        [family for (_, family), members in families.items() if len(members) == 1],
    )
