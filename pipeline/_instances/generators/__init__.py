"""Instance generators. Each takes the instance's number, from 1, and a seed, and then its own parameters."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from pipeline._instances.generators.classes import PISINGER_CLASSES, pisinger
from pipeline._instances.generators.discounted import dkp
from pipeline._instances.generators.multidimensional import chu_beasley
from pipeline._instances.generators.uniform import bpsog, zitzler_thiele
from pipeline._instances.instance import Instance
from solvers import InputError
from solvers._common.errors import unknown
from solvers._runs.parameters import resolve

__all__ = ["GENERATORS", "PISINGER_CLASSES", "dkp", "generate", "pisinger"]

GENERATORS: dict[str, Callable[..., Instance]] = {
    "pisinger": pisinger,
    "dkp": dkp,
    "bpsog": bpsog,
    "zitzler-thiele": zitzler_thiele,
    "chu-beasley": chu_beasley,
}


def generate(generator: str, parameters: Mapping[str, Any], count: int = 1, seed: int = 0) -> Iterator[Instance]:
    if generator not in GENERATORS:
        raise InputError(unknown("generator", generator, GENERATORS))
    values = resolve(GENERATORS[generator], parameters)
    source = f"{generator}({', '.join(f'{key}={value}' for key, value in values.items())}, seed={seed})"
    for serial in range(1, count + 1):
        instance = GENERATORS[generator](serial, seed, **values)
        yield replace(instance, name=instance.name + (f"_seed{seed}" if seed else ""), source=source)
