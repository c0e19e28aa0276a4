"""Says how a batch stands."""

from datetime import UTC

from demihull.v1.batch_pb2 import Batch


def state_name(state: "Batch.State.ValueType") -> str:
    return Batch.State.Name(state).removeprefix("STATE_").lower()


def steps(batch: Batch) -> tuple[int, int]:
    """How many cases are over, or designs tried, and of how many."""
    if batch.evaluation_limit:
        return batch.evaluation_count, batch.evaluation_count if batch.succeeded_count else batch.evaluation_limit
    return batch.case_count - batch.queued_count - batch.running_count, batch.case_count


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(seconds, 1):.0f} s"
    minutes = round(seconds / 60)
    return f"{minutes} min" if minutes < 90 else f"{minutes // 60} h {minutes % 60} min"


def summary(batch: Batch) -> str:
    """One line, such as "120 of 500 cases solved, 2 failed, about 3 min left"."""
    if batch.evaluation_limit:
        parts = [f"{batch.evaluation_count:,} designs tried"]
        parts += [] if batch.done else [f"of at most {batch.evaluation_limit:,}"]
        parts += [state_name(batch.state)] if batch.done and not batch.succeeded_count else []
    else:
        counts = {"reused": batch.reused_count, "failed": batch.failed_count, "cancelled": batch.cancelled_count}
        parts = [f"{batch.succeeded_count:,} of {batch.case_count:,} case{'s' * (batch.case_count > 1)} solved"]
        parts += [f"{count:,} {what}" for what, count in counts.items() if count]
    if batch.HasField("remaining_s"):
        parts.append(f"{'up to' if batch.evaluation_limit else 'about'} {duration(batch.remaining_s)} left")
    elif batch.done:
        parts.append(f"in {duration((batch.end_time.ToMilliseconds() - batch.create_time.ToMilliseconds()) / 1000)}")
    return ", ".join(parts)


def submitted(batch: Batch) -> str:
    return f"{batch.create_time.ToDatetime(UTC).astimezone():%Y-%m-%d %H:%M}"
