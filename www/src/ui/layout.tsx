// The page's building blocks that hold no state.
import type { ComponentChildren } from "preact";
import { useId } from "preact/hooks";

interface Parent {
  children?: ComponentChildren;
}

export function Panel({
  title,
  lead,
  step,
  children,
}: Parent & { title: string; lead?: ComponentChildren; step?: number }) {
  const id = useId();
  return (
    <section class="panel" aria-labelledby={id}>
      <h2 id={id}>
        {step && (
          <span class="step-number" aria-hidden="true">
            {step}
          </span>
        )}
        {title}
      </h2>
      {lead && <p class="lead">{lead}</p>}
      {children}
    </section>
  );
}

/** Pairs of a label and a figure. */
export function Readouts({ items }: { items: [string, string][] }) {
  return (
    <dl class="readouts">
      {items.map(([label, value]) => (
        <div>
          <dt>{label}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

/** What a warning advises, as a button. */
export interface Remedy {
  label: string;
  apply(): void;
}

interface WarningsProps {
  warnings: readonly string[];
  remedyOf?(warning: string): Remedy | undefined;
  /** Gives the text to show for a warning. */
  worded?(warning: string): string;
}

export function Warnings({ warnings, remedyOf, worded = String }: WarningsProps) {
  if (warnings.length === 0) return null;
  return (
    <ul class="notice warning" aria-label="Warnings">
      {warnings.map((warning) => {
        const remedy = remedyOf?.(warning);
        return (
          <li>
            {worded(warning)}{" "}
            {remedy && (
              <button type="button" onClick={remedy.apply}>
                {remedy.label}
              </button>
            )}
          </li>
        );
      })}
    </ul>
  );
}

export function Problem({ children }: Parent) {
  return (
    <p class="notice problem" role="alert">
      {children}
    </p>
  );
}

interface TableProps extends Parent {
  caption: string;
  head: string[];
  /** Titles above `head`, each with the number of columns that it spans. */
  groups?: [string, number][];
  /** Its rows' names are long, and may take several lines. */
  wrapping?: boolean;
}

/** A wide table scrolls by itself, by keyboard too, so that the page never does. */
export function Table({ caption, head, groups, wrapping, children }: TableProps) {
  return (
    <div class="table-frame" role="group" aria-label={caption} tabIndex={0}>
      <table class={wrapping ? "wrapping" : undefined}>
        <caption>{caption}</caption>
        <thead>
          {groups && (
            <tr class="groups">
              {groups.map(([title, span]) => (
                <th colSpan={span}>{title}</th>
              ))}
            </tr>
          )}
          <tr>
            {head.map((title) => (
              <th scope="col">{title}</th>
            ))}
          </tr>
        </thead>
        <tbody>{children}</tbody>
      </table>
    </div>
  );
}

/** The first cell names the row. */
export function Row({ cells: [name, ...cells], current }: { cells: ComponentChildren[]; current?: boolean }) {
  return (
    <tr aria-current={current}>
      <th scope="row">{name}</th>
      {cells.map((cell) => (
        <td>{cell}</td>
      ))}
    </tr>
  );
}
