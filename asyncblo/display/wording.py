"""Numbers, times and other people's text, made fit to print."""

import unicodedata

_UNPRINTABLE = {"Cc", "Cf", "Cs", "Zl", "Zp"}
_STOP_REASONS = {
    "exhausted": "tried every candidate",
    "max_generations": "reached the most generations allowed",
    "max_calls": "used up the budget of calls",
    "max_evaluations": "used up the evaluation budget",
    "max_leader_evaluations": "used up the leader's evaluation budget",
    "max_follower_evaluations": "used up the follower's evaluation budget",
    "max_seconds": "reached the time limit",
    "no_response": "gave up, as respond kept finding no answer",
    "nothing_new": "found nothing new to try",
    "solved": "solved every instance",
    "failed": "stopped by an error",
    "running": "still running",
}


def harmless(text: object, *, lines: bool = False) -> str:
    """With anything that could steer a terminal spelled out. Line breaks become spaces unless `lines` is set."""
    spelled = (
        "".join(ascii(mark)[1:-1] if unicodedata.category(mark) in _UNPRINTABLE else mark for mark in line)
        for line in str(text).expandtabs(4).split("\n")
    )
    return ("\n" if lines else " ").join(spelled)


def number(value: float | None, digits: int = 4) -> str:
    if value is None:
        return "-"
    return f"{value:,.0f}" if 10**digits - 0.5 <= abs(value) < 1e9 else f"{value + 0.0:.{digits}g}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def duration(seconds: float) -> str:
    """In the two largest units that it needs."""
    minutes, seconds = divmod(int(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    days, hours = divmod(hours, 24)
    if days:
        return f"{days:,}d {hours:02}h"
    if hours:
        return f"{hours}h {minutes:02}m"
    return f"{minutes}m {seconds:02}s" if minutes else f"{seconds}s"


def stop_in_words(reason: str) -> str:
    return _STOP_REASONS.get(reason, reason.replace("_", " "))
