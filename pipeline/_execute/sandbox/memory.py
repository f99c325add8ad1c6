"""Whether the machine, or the control group that this process is in, is running out of memory."""

import os
import time
from typing import NamedTuple

import psutil

from pipeline._common.platform import control_group_memory, oom_kills

_RAYS_THRESHOLD = 0.95  # the share in use at which Ray kills workers
_MARGIN = 0.03  # we look a little earlier, while it can still be seen who has the memory
_FASTEST_GROWTH = 1e10  # bytes a second
_LONGEST_PAUSE = 0.5


class Room(NamedTuple):
    total: int
    used: int


def fullest_room() -> Room:
    machine = psutil.virtual_memory()
    rooms = [Room(machine.total, machine.total - machine.available)]
    rooms += [Room(limit, used) for limit, used in control_group_memory()]
    return max(rooms, key=lambda room: room.used / room.total)


class MemoryWatch:
    """From its making on."""

    def __init__(self) -> None:
        self._kills = oom_kills()
        self._was_short = False
        self._next_look = 0.0
        self._share = float(os.environ.get("RAY_memory_usage_threshold", _RAYS_THRESHOLD)) - _MARGIN  # noqa: SIM112

    def shortage(self) -> Room | None:
        """The room that is nearly full, if there is one. The more is free, the less often it looks."""
        if time.monotonic() < self._next_look:
            return None
        room = fullest_room()
        free = self._share * room.total - room.used
        self._next_look = time.monotonic() + min(_LONGEST_PAUSE, free / _FASTEST_GROWTH)
        self._was_short |= free <= 0
        return room if free <= 0 else None

    @property
    def may_have_run_out(self) -> bool:
        return self._was_short or self._kills is None or oom_kills() != self._kills
