"""Records a TCLab's two heaters for an hour, fits a model, and holds each at its own temperature.

It needs the package tclab.
"""

import time

import tclab

import lingp

CONNECTED = False  # True for the real board, on USB
PERIOD = 10
HEATERS = ["Q1", "Q2"]
TARGETS = {"T1": 50, "T2": 40}

with tclab.TCLab() if CONNECTED else tclab.TCLabModel(synced=False) as lab:

    def read() -> dict[str, float]:
        return {"T1": lab.T1, "T2": lab.T2}

    def apply(inputs: dict[str, float]) -> None:
        """Sets the heaters, and lets one period pass."""
        lab.Q1(inputs["Q1"])
        lab.Q2(inputs["Q2"])
        if CONNECTED:
            time.sleep(PERIOD)
        else:
            lab.update(lab.tlast + PERIOD)

    moves = lingp.excitation(rows=360, inputs={name: {"min": 0, "max": 80, "hold": 15} for name in HEATERS}, seed=1)
    rows = []
    for first, second in zip(moves["Q1"], moves["Q2"], strict=True):
        rows.append(read() | {"Q1": first, "Q2": second})
        apply(rows[-1])
    log = {name: [row[name] for row in rows] for name in rows[0]}

    model = lingp.Model.fit(log, inputs=HEATERS, outputs=list(TARGETS), sample_time=PERIOD)
    print(model)
    if model.info.verdict.grade == "unfit":
        raise SystemExit("The log does not show what the heaters do.")

    controller = lingp.Controller(
        model,
        inputs={name: {"min": 0, "max": 100} for name in HEATERS},
        outputs={name: {"max": 70} for name in TARGETS},
    )
    controller.reset(log)
    for _ in range(120):
        apply(controller.step(measured=read(), reference=TARGETS).inputs)
    print("After 20 minutes: T1 = {T1:.1f}, T2 = {T2:.1f}".format(**read()))
