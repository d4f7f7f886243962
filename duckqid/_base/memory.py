"""Keep the allocator from handing working arrays back to the system, only to fault them in again."""

import numpy as np

_LARGEST = 2**25 - 2**16  # glibc never raises its threshold past 32 MiB


def recycle_arrays_up_to(size: int) -> None:
    """glibc maps each large block afresh until it has freed one that is as large. This block is never touched."""
    np.empty(min(size, _LARGEST), np.uint8)
