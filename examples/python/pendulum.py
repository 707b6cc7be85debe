"""Learns Gymnasium's pendulum from random torques, and swings it up. It needs the package gymnasium."""

import math
from typing import Any

import gymnasium
import numpy as np

import lingp

STEPS = 200
env: Any = gymnasium.make("Pendulum-v1")


def measure(observation: Any) -> dict[str, float]:
    cos, sin, rate = observation
    return {"angle": math.atan2(sin, cos), "rate": float(rate)}


def random_run(seed: int) -> dict[str, list[float]]:
    torques = lingp.excitation(rows=STEPS, inputs={"torque": {"min": -2, "max": 2, "hold": 5}}, seed=seed)["torque"]
    observation, _ = env.reset(seed=seed)
    rows = []
    for torque in torques:
        rows.append(measure(observation) | {"torque": torque})
        observation, *_ = env.step(np.array([torque], np.float32))
    return {name: [row[name] for row in rows] for name in rows[0]}


model = lingp.Model.fit(
    [random_run(seed) for seed in range(5)],
    inputs=["torque"],
    outputs=["angle", "rate"],
    periodic={"angle": 2 * math.pi},
    sample_time=env.unwrapped.dt,
)
controller = lingp.Controller(model, inputs={"torque": {"min": -2, "max": 2}})

for seed in (10, 11, 12):
    observation, _ = env.reset(seed=seed)
    controller.reset()
    start, total = measure(observation)["angle"], 0.0
    for _ in range(STEPS):
        torque = controller.step(measured=measure(observation), reference={"angle": 0, "rate": 0}).inputs["torque"]
        observation, reward, *_ = env.step(np.array([torque], np.float32))
        total += reward
    print(f"From {start:.2f} rad to {measure(observation)['angle']:.2f} rad off upright, with a return of {total:.0f}")
