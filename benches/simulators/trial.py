"""lingp on one seed of a task, told only the signals, the limits and the goal."""

from dataclasses import dataclass, field

from .bridge import Lingp
from .gym import PendulumLearning
from .task import Log, Outcome, Row, Signals, Task, columns

# A good run's greatest ratio to the yardstick, and how much further than that it may pass a limit.
MOST_FOR_A_COST, MOST_FOR_A_GAIN, MOST_EXCESS = 1.25, 1.1, 0.03


@dataclass
class Run:
    good: bool = False
    structure: str = ""
    # lingp's and the yardstick's.
    scores: tuple[float, float] | None = None
    # Above 1 is worse than the yardstick. None if there is no yardstick, or nothing was gained.
    ratio: float | None = None
    # What the ratio does not say.
    remark: str = ""
    # One entry a step. An alert's code stands once for each step that raised it.
    ms: list[float] = field(default_factory=list)
    statuses: list[str] = field(default_factory=list)
    alerts: list[str] = field(default_factory=list)


def control(lingp: Lingp, task: Task, seed: int, log: Log, run: Run) -> list[list[Row]]:
    """Fits the log and plays the scenario, adding its steps to `run`."""
    known = [{name: each[name] for name in [*task.inputs, *task.outputs]} for each in log]
    signals = {"inputs": list(task.inputs), "outputs": task.outputs}
    run.structure = lingp("build", log=known, fit=signals, control=task.options())["structure"]

    def policy(k: int, seen: Signals) -> Signals:
        if k == 0:
            lingp("reset")
        result = lingp("step", request=task.request(k, seen))
        run.ms.append(result["ms"])
        run.statuses.append(result["status"])
        run.alerts += sorted(set(result["alerts"]))
        inputs: Signals = result["inputs"]
        return inputs

    return task.scenario(policy, seed)


def compare(lingp: Lingp, task: Task, seed: int, log: Log, theirs: Outcome) -> Run:
    run = Run()
    ours = task.judge(control(lingp, task, seed, log, run), log)
    run.scores = ours.score, theirs.score
    if task.is_gain and ours.score <= 0:
        run.remark = "no gain"
        return run
    run.ratio = theirs.score / ours.score if task.is_gain else ours.score / theirs.score
    keeps_limits = ours.excess <= theirs.excess + MOST_EXCESS
    run.good = keeps_limits and run.ratio <= (MOST_FOR_A_GAIN if task.is_gain else MOST_FOR_A_COST)
    run.remark = "" if keeps_limits else f"past a limit by {ours.excess:.0%}"
    return run


def learn(lingp: Lingp, task: PendulumLearning, seed: int) -> Run:
    """Good if a try ends upright. The remark has the plant time in the log that the last try was fitted to."""
    run, log = Run(), task.log(seed)
    for attempt in range(task.most_tries):
        seconds = task.sample_time * sum(len(each["cos"]) for each in log)
        [rows] = control(lingp, task, 10 * seed + attempt, log, run)
        run.good = task.ends_upright(rows)
        run.remark = f"{'up' if run.good else 'not up'} from {seconds:.0f} s"
        if run.good:
            break
        log.append(columns(rows))
    return run
