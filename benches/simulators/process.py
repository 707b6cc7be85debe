"""Tasks whose yardstick is do-mpc, with Ipopt, on the true differential equations."""

from abc import abstractmethod
from typing import Any

import numpy as np

from .task import Log, Policy, Signals, Task


class Process(Task):
    rival = "do-mpc"
    states: list[str]
    sample_time: float
    horizon: int = 20
    # The state to raise, in the place of tracking.
    product: str | None = None
    # The price of passing an output's limit. With none, the limit is hard.
    penalty: float | None = None
    # Lower bounds that keep Ipopt where the equations have a value.
    floors: Signals = {}
    # The share of a reading in the yardstick's state. The rest is its own prediction.
    trust: float = 1

    @abstractmethod
    def slopes(self, x: list[Any], u: list[Any]) -> Any:
        """The states' derivatives, in CasADi's symbols."""

    def yardstick(self, log: Log) -> Policy:
        mpc = self.optimiser(*self.weights(log))
        references = mpc.get_tvp_template()
        mpc.set_tvp_fun(lambda _: references)
        mpc.setup()

        def policy(k: int, seen: Signals) -> Signals:
            state = np.array([seen[name] for name in self.states])
            for y, wanted in self.reference(k).items():
                references["_tvp", :, f"wanted_{y}"] = wanted
            if k == 0:
                mpc.x0, mpc.u0 = state, np.array([self.initial[u] for u in self.inputs], float)
                mpc.set_initial_guess()
            else:
                predicted = mpc.opt_x_num_unscaled["_x", 1, 0, -1].full().ravel()
                state = self.trust * state + (1 - self.trust) * predicted
            return dict(zip(self.inputs, mpc.make_step(state).ravel(), strict=True))

        return policy

    def optimiser(self, errors: Signals, moves: Signals) -> Any:
        import do_mpc

        model = do_mpc.model.Model("continuous")
        x = {name: model.set_variable("_x", name) for name in self.states}
        u = [model.set_variable("_u", name) for name in self.inputs]
        wanted = {y: model.set_variable("_tvp", f"wanted_{y}") for y in errors}
        for name, slope in zip(self.states, self.slopes(list(x.values()), u), strict=True):
            model.set_rhs(name, slope)
        model.setup()

        mpc = do_mpc.controller.MPC(model)
        mpc.settings.n_horizon, mpc.settings.t_step, mpc.settings.collocation_deg = self.horizon, self.sample_time, 3
        mpc.settings.supress_ipopt_output()
        mpc.settings.nlpsol_opts["ipopt.max_iter"] = 200
        stage = -x[self.product] if self.product else sum(errors[y] * (x[y] - wanted[y]) ** 2 for y in errors)
        mpc.set_objective(lterm=stage, mterm=stage)
        mpc.set_rterm(**moves)
        self.constrain(mpc, x)
        return mpc

    def constrain(self, mpc: Any, x: dict[str, Any]) -> None:
        for u, (low, high) in self.inputs.items():
            mpc.bounds["lower", "_u", u], mpc.bounds["upper", "_u", u] = low, high
        for y, limit in self.limits.items():
            for key, bound in limit.bounds.items():
                side, sign = ("upper", 1) if key == "max" else ("lower", -1)
                if self.penalty is None:
                    mpc.bounds[side, "_x", y] = bound
                else:
                    mpc.set_nl_cons(
                        y + key, sign * x[y], ub=sign * bound, soft_constraint=True, penalty_term_cons=self.penalty
                    )
        for name, floor in self.floors.items():
            mpc.bounds["lower", "_x", name] = floor
