import { useRef } from "preact/hooks";
import type { Frame } from "./jobs.ts";
import { MAX_TORQUE } from "./plants/pendulum.ts";

const LENGTH = 80;
const MOTOR_RADIUS = 24;
/** The steps of the plan that are drawn. */
const GHOSTS = 8;

/** At this distance from the pivot. Angles count from straight down, anticlockwise. */
function pointAt(degrees: number, radius: number) {
  const angle = (degrees * Math.PI) / 180;
  return { x: radius * Math.sin(angle), y: radius * Math.cos(angle) };
}

export function PendulumFigure({ frame: { request, result } }: { frame: Frame }) {
  const angle = request.measured.angle!;
  // The drawing turns the short way, also when the angle is counted anew.
  const drawn = useRef(angle);
  drawn.current = angle + 360 * Math.round((drawn.current - angle) / 360);

  const target = pointAt(request.reference!.angle as number, LENGTH);
  const { torque } = result.inputs;
  const arcEnd = pointAt((150 * torque) / MAX_TORQUE, MOTOR_RADIUS);
  const arc = `M0 ${MOTOR_RADIUS}A${MOTOR_RADIUS} ${MOTOR_RADIUS} 0 0 ${torque > 0 ? 0 : 1} ${arcEnd.x} ${arcEnd.y}`;
  return (
    <svg class="pendulum" viewBox="-100 -100 200 200" role="img" aria-label={`The pendulum, at ${Math.round(angle)}°`}>
      <circle r={LENGTH} fill="none" stroke="var(--rule)" />
      <line x2={target.x} y2={target.y} stroke="var(--ink)" stroke-dasharray="4 3" />
      {Array.from(result.plan.mean.angle.subarray(0, GHOSTS), (planned, step) => {
        const { x, y } = pointAt(planned, LENGTH);
        return <circle cx={x} cy={y} r="5" fill="var(--green)" opacity={0.6 * (1 - step / GHOSTS)} />;
      })}
      <path d={arc} fill="none" stroke="var(--purple)" stroke-width="5" stroke-linecap="round" />
      <g class="arm" style={{ transform: `rotate(${-drawn.current}deg)` }}>
        <line y2={LENGTH} stroke="var(--blue)" stroke-width="4" />
        <circle cy={LENGTH} r="11" fill="var(--blue)" />
      </g>
      <circle r="5" fill="var(--ink)" />
    </svg>
  );
}
