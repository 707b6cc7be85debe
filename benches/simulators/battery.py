"""building-energy-storage-simulation: two days of a building's bill, with its load, sun and prices."""

from typing import Any

import numpy as np

from .task import Limit, Log, Policy, Row, Signals, Task


class Battery(Task):
    """The score is the saving."""

    inputs, initial, outputs = {"charge": (-1, 1)}, {"charge": 0}, ["stored"]
    limits = {"stored": Limit({"min": 0, "max": 100}, scale=100)}
    steps, rows, hold, is_gain, rival = 48, 500, 3, True, "HiGHS"

    def options(self) -> dict[str, Any]:
        return {**super().options(), "parameters": ["price", "net"], "cost": "price*max(net + stored - stored[-1], 0)"}

    def forecast(self, k: int, hours: int) -> dict[str, Any]:
        # A negative price would make the cost concave.
        return {"price": np.maximum(self.price[k : k + hours], 0), "net": self.net[k : k + hours]}

    def request(self, k: int, seen: Signals) -> dict[str, Any]:
        return {**super().request(k, seen), "parameters": self.forecast(k, 48)}

    def start(self, seed: int, length: int) -> Signals:
        from building_energy_storage_simulation import BuildingSimulation

        self.building = BuildingSimulation()
        first = self.building.start_index = 24 * (100 + 30 * (seed // 100 % 5))
        self.price = self.building.electricity_price[first:]
        self.net = (self.building.electricity_load_profile - self.building.solar_generation_profile)[first:]
        return {"stored": 0, "saved": 0}

    def advance(self, inputs: Signals) -> Signals:
        k = self.building.step_count
        bought, price = self.building.simulate_one_step(inputs["charge"])
        return {"stored": self.building.battery.state_of_charge, "saved": price * (max(self.net[k], 0) - bought)}

    def score(self, rows: list[Row], log: Log) -> float:
        return sum(row.true["saved"] for row in rows) / 100

    def yardstick(self, log: Log) -> Policy:
        """A linear programme in the next day's charges and purchases. A full charge is 20 kWh."""
        from scipy.optimize import linprog

        one, sums = np.eye(24), np.tril(np.ones((24, 24)))
        rules = np.block([[20 * one, -one], [20 * sums, 0 * one], [-20 * sums, 0 * one]])
        bounds = [(-1, 1)] * 24 + [(0, None)] * 24

        def policy(k: int, seen: Signals) -> Signals:
            day = self.forecast(k, 24)
            room = np.r_[-day["net"], np.full(24, 100 - seen["stored"]), np.full(24, seen["stored"])]
            return {"charge": linprog(np.r_[np.zeros(24), day["price"]], rules, room, bounds=bounds).x[0]}

        return policy
