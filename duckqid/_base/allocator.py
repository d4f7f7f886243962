"""Keep the allocator from handing working arrays back to the system, only to fault them in again."""

import numpy as np

_LARGEST = 2**25 - 2**16  # glibc never raises its threshold past 32 MiB


def recycle_arrays_up_to(size: int) -> None:
    """glibc maps each large block afresh until it has freed one that is as large.

    Work that makes and drops many arrays would spend half of its time or more on that. The block that is freed here is
    never touched, so it costs nothing.
    """
    np.empty(min(size, _LARGEST), np.uint8)
