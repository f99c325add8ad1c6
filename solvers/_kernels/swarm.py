"""The binary particle swarm of Kennedy and Eberhart, which the three PSO solvers share."""

from typing import Literal, NamedTuple

import numpy as np
from numpy import float32, int32, uint32

from solvers._common.numbers import Integers
from solvers._kernels.arrays import Bits, Floats, copy
from solvers._kernels.compile import inline, step
from solvers._kernels.random import Stream, hashed, hashed_uniform, new_stream, next_word, random_bits, uniform
from solvers._runs.search import Search

# Beyond this the sigmoid is nearer to 0 or 1 than a 24-bit random number can tell.
_SATURATED = 17.0

# How often r1 and r2 are drawn: for each bit of each particle, or once an iteration for the whole swarm.
Draws = Literal["bit", "cycle"]


class Swarm(NamedTuple):
    positions: Bits
    velocities: Floats
    bests: Bits  # each particle's best position
    fitness: Integers  # of the bests
    leader: Bits  # the best of the bests when this iteration began
    iteration: Integers  # one counter; iteration 0 scatters the particles
    roots: Floats  # working space
    stream: Stream
    cycle_draws: Floats  # this iteration's r1 and r2; empty if each bit draws its own
    inertia: float32
    c1: float32
    c2: float32
    vmax: float32


def new_swarm(
    search: Search, particles: int, inertia: float, c1: float, c2: float, vmax: float, draws: Draws = "bit"
) -> Swarm:
    shape = particles, len(search.best)
    return Swarm(
        np.empty(shape, np.uint8),
        np.empty(shape, float32),
        np.zeros(shape, np.uint8),
        np.full(particles, np.iinfo(np.int64).min),
        np.zeros(shape[1], np.uint8),
        np.zeros(1, np.int64),
        np.empty(shape[1], float32),
        new_stream(search),
        np.zeros(2 if draws == "cycle" else 0, float32),
        *(float32(value) for value in (inertia, c1, c2, vmax)),
    )


@inline
def _clamp(value: float32, limit: float32) -> float32:
    value = value if value < limit else limit
    return value if value > -limit else -limit


@inline
def _root_of_exp(velocity: float32) -> float32:
    """Return e^(-v/32) by Taylor's series, which vectorises. Its 32nd power gives the sigmoid to within 2e-6."""
    x = _clamp(velocity, float32(_SATURATED)) * float32(-1 / 32)
    square = x * x
    return (float32(1) + x) + square * (
        (float32(1 / 2) + x * float32(1 / 6)) + square * (float32(1 / 24) + x * float32(1 / 120))
    )


@step
def draw_bits(velocity: Floats, key: np.uint64, roots: Floats, position: Bits) -> None:
    """Set each bit with probability 1 / (1 + e^-v). Two short loops keep the CPU busier than one long one."""
    for j in range(len(position)):
        roots[j] = _root_of_exp(velocity[j])
    for j in range(len(position)):
        power = roots[j]
        for _ in range(5):
            power *= power
        draw = hashed_uniform(key, j)
        position[j] = draw * power < float32(1) - draw


@step
def _scatter(swarm: Swarm, particle: int) -> None:
    random_bits(swarm.stream, swarm.positions[particle])
    key = next_word(swarm.stream)
    velocity = swarm.velocities[particle]
    for j in range(len(velocity)):
        velocity[j] = (float32(2) * hashed_uniform(key, j) - float32(1)) * swarm.vmax


@step
def _fly(swarm: Swarm, particle: int) -> None:
    position = swarm.positions[particle]
    velocity = swarm.velocities[particle]
    best = swarm.bests[particle]
    leader = swarm.leader
    pull_key = next_word(swarm.stream)
    bit_key = next_word(swarm.stream)
    inertia = swarm.inertia
    vmax = swarm.vmax
    c1 = swarm.c1 * float32(2.0**-16)
    c2 = swarm.c2 * float32(2.0**-16)
    for j in range(len(position)):
        draws = hashed(pull_key, j)
        r1 = float32(int32(draws & uint32(0xFFFF)))
        r2 = float32(int32(draws >> uint32(16)))
        here = float32(position[j])
        pull = c1 * r1 * (float32(best[j]) - here) + c2 * r2 * (float32(leader[j]) - here)
        velocity[j] = _clamp(inertia * velocity[j] + pull, vmax)
    draw_bits(velocity, bit_key, swarm.roots, position)


@step
def _fly_with_cycle_draws(swarm: Swarm, particle: int) -> None:
    position = swarm.positions[particle]
    velocity = swarm.velocities[particle]
    best = swarm.bests[particle]
    leader = swarm.leader
    own = swarm.c1 * swarm.cycle_draws[0]
    social = swarm.c2 * swarm.cycle_draws[1]
    for j in range(len(position)):
        here = float32(position[j])
        pull = own * (float32(best[j]) - here) + social * (float32(leader[j]) - here)
        velocity[j] = _clamp(swarm.inertia * velocity[j] + pull, swarm.vmax)
    draw_bits(velocity, next_word(swarm.stream), swarm.roots, position)


@inline
def move(swarm: Swarm, particle: int) -> None:
    """Update a particle's velocity and position."""
    if swarm.iteration[0] == 0:
        _scatter(swarm, particle)
    elif len(swarm.cycle_draws):
        _fly_with_cycle_draws(swarm, particle)
    else:
        _fly(swarm, particle)


@inline
def remember(swarm: Swarm, particle: int, bits: Bits, fitness: int) -> None:
    if fitness > swarm.fitness[particle]:
        swarm.fitness[particle] = fitness
        copy(bits, swarm.bests[particle])


@step
def end_iteration(swarm: Swarm) -> None:
    leading = 0
    for particle in range(len(swarm.fitness)):
        if swarm.fitness[particle] > swarm.fitness[leading]:
            leading = particle
    copy(swarm.bests[leading], swarm.leader)
    for k in range(len(swarm.cycle_draws)):
        swarm.cycle_draws[k] = uniform(swarm.stream)
    swarm.iteration[0] += 1
