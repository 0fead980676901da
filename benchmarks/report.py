"""How the benchmarks word their figures."""

from statistics import median, quantiles


def verdict(met: bool) -> str:
    return "met" if met else "MISSED"


def percentiles(seconds: list[float]) -> tuple[float, float]:
    """p50 and p99, in milliseconds."""
    cuts = quantiles(seconds, n=100, method="inclusive")
    return 1000 * cuts[49], 1000 * cuts[98]


def latency(seconds: list[float]) -> str:
    return "p50 {:.2f} ms, p99 {:.2f} ms".format(*percentiles(seconds))


def ratio_of(ours: list[float], baseline: list[float], target: float | None = None) -> str:
    """Our rate over the baseline's, from pairs of rounds: the median, the spread and any verdict."""
    ratios = [one / other for one, other in zip(ours, baseline, strict=True)]
    spread = f"{min(ratios):.2f} to {max(ratios):.2f}"
    judged = "" if target is None else f"; target {target:.2f}: {verdict(median(ratios) >= target)}"
    return f"ratio {median(ratios):.2f} ({spread}){judged}"
