import { DASHES, type Layer, cssColour } from "./layers.ts";

function Swatch({ layer }: { layer: Layer }) {
  const colour = cssColour(layer.colour);
  if (layer.kind === "band") return <rect y="1" width="24" height="10" fill={colour} opacity="0.3" />;
  if (layer.kind === "dots") return <circle cx="12" cy="6" r="2.5" fill={colour} />;
  if (layer.kind === "marks")
    return <rect x="7" y="1" width="10" height="10" stroke={colour} fill={colour} fill-opacity="0.35" />;
  const dashes = DASHES[layer.dash ?? "solid"];
  return (
    <>
      <path d="M1 6H23" stroke={colour} stroke-width="2" stroke-linecap="round" stroke-dasharray={dashes} />
      {layer.kind === "line" && layer.symbol && (
        <rect x="8" y="2" width="8" height="8" rx={layer.symbol === "circle" ? 4 : 0} fill={colour} />
      )}
    </>
  );
}

export function Legend({ layers }: { layers: Layer[] }) {
  const labels = new Set(layers.flatMap(({ label }) => label ?? []));
  return (
    <ul class="legend">
      {[...labels].map((label) => (
        <li>
          <svg width="24" height="12" aria-hidden="true">
            {layers.map((layer) => layer.label === label && <Swatch layer={layer} />)}
          </svg>
          {label}
        </li>
      ))}
    </ul>
  );
}
