"""The values that come in for one key, on OpenDHT's thread, and when to stop waiting for more."""

import asyncio
import math
import time
from collections.abc import Callable
from typing import Any

MAX_ANSWER = 4_000_000
"""The bytes that are kept, since anyone can put values under a key."""
_BYTES_AROUND_A_VALUE = 100
_BURST = 40_000
"""More bytes come in several messages, and from all their holders at once, so that some are often lost."""
_LULL_SECONDS = 0.3
_LULL_AFTER_A_BURST = 1.3
"""What was lost has been sent again by then."""
_LAST_TRY_SECONDS = 3.5
_LOOK_SECONDS = 0.1

Judge = Callable[[list[bytes]], bool | None]
"""Whether these seem to be all the values. False if a whole message of them is missing, None if in doubt."""


class Harvest:
    def __init__(self, judge: Judge | None = None) -> None:
        self._judge = judge
        self._values: dict[bytes, None] = {}
        self._size = 0
        self._heard = math.inf
        self._has_overflowed = False

    @property
    def values(self) -> list[bytes]:
        return list(self._values)

    @property
    def has_heard(self) -> bool:
        return self._heard < math.inf

    async def wait_for_the_lost(self) -> None:
        """All holders send at once, which can overflow the socket's buffer so that none gets through."""
        began = time.monotonic()
        while (waited := time.monotonic() - began) < _LAST_TRY_SECONDS:
            verdict = self._judge(self.values) if self._judge else None
            is_quiet = self._size <= _BURST or not self.has_heard or self.has_lulled()
            if verdict or (verdict is None and is_quiet):
                return
            await asyncio.sleep(min(_LOOK_SECONDS, _LAST_TRY_SECONDS - waited))

    def outcome(self, finished: bool | None) -> list[bytes] | None:
        """`finished` is None if we stopped waiting. What junk may have crowded out must not pass for all."""
        is_answered = finished or (finished is None and self.has_heard)
        return self.values if is_answered and not self._has_overflowed else None

    def begin(self) -> None:
        """What has come so far was stored on this node, and says nothing of what others will send."""
        self._heard = math.inf

    def take(self, value: Any, has_expired: bool = False) -> bool:
        data = value.data
        if has_expired:
            self._values.pop(data, None)
        elif self._size + len(data) + _BYTES_AROUND_A_VALUE <= MAX_ANSWER:
            self._size += len(data) + _BYTES_AROUND_A_VALUE
            self._values[data] = None
            self._heard = time.monotonic()
        else:
            self._has_overflowed = True
        return True

    def has_lulled(self) -> bool:
        """OpenDHT itself would go on waiting for nodes that have left."""
        return time.monotonic() > self._heard + (
            _LULL_AFTER_A_BURST if self._size > _BURST else _LULL_SECONDS
        )
