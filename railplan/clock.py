"""Clock times, held as minutes from 00:00 of the planning day."""

DAY = 1440


def clock(minutes: float) -> str:
    """``25:30`` for 01:30 on the next day; seconds appear only where there are some."""
    whole, seconds = divmod(round(abs(minutes) * 60), 60)
    text = f"{'-' if minutes < 0 else ''}{whole // 60:02d}:{whole % 60:02d}"
    return f"{text}:{seconds:02d}" if seconds else text


def not_before(minutes: float, earlier: float) -> float:
    """Read a clock time as the first such time of day at or after ``earlier``."""
    return minutes if minutes >= earlier - 1e-6 else minutes - (minutes - earlier + 1e-6) // DAY * DAY
