"""A hint to the memory allocator, for readers that make and drop many masks the size of a block."""

import numpy as np

_HIGHEST_THRESHOLD = 2**25 - 2**16  # glibc learns nothing from a larger block


def reuse_freed_memory(block_bytes: int) -> None:
    """Once glibc has freed a much larger block, it stops returning each mask to the system and faulting it in again.

    That would take half of the time or more. The large block is never touched, so it costs nothing.
    """
    np.empty(min(32 * block_bytes, _HIGHEST_THRESHOLD), np.uint8)
