import { IterationsPanel } from "./iterations-panel.tsx";
import { SlicePanel } from "./slice-panel.tsx";

export function MethodView() {
  return (
    <>
      <div class="intro">
        <h1>Linearize the GP, solve a convex problem, repeat</h1>
        <p class="lead">
          Planning with a GP is a hard, non-convex problem. Near one plan, though, the GP is almost linear, and planning
          with that stand-in is convex and fast.
        </p>
      </div>
      <SlicePanel />
      <IterationsPanel />
    </>
  );
}
