import * as Plot from "@observablehq/plot";
import { count, extent } from "d3-array";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { cssColour } from "../../charts/layers.ts";
import { keptIndices } from "../../charts/thin.ts";
import { formatCount, formatNumber } from "../../format.ts";
import { TextField } from "../../ui/fields.tsx";
import { Fold } from "../../ui/fold.tsx";
import { Panel, Row, Table } from "../../ui/layout.tsx";
import { ROLES, nameOf, roleOf } from "../settings.ts";
import { STEPS } from "../steps.ts";
import { type MarkedLog, isNameTaken, usedColumns } from "./marks.ts";
import { TimePlots } from "./time-plots.tsx";

function Sparkline({ values }: { values: Float64Array }) {
  const frame = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    const line = Plot.line(keptIndices(values, values, 120), {
      x: (row) => row,
      y: (row) => values[row],
      stroke: cssColour("blue"),
      strokeWidth: 1,
    });
    frame.current!.replaceChildren(
      Plot.plot({ width: 240, height: 30, margin: 2, axis: null, style: { maxWidth: "none" }, marks: [line] }),
    );
  }, [values]);
  return <div ref={frame} class="sparkline" aria-hidden="true" />;
}

function SignalRow({ name, read: { log, roles } }: { name: string; read: MarkedLog }) {
  const values = log.columns[name];
  const role = roleOf(name, roles.get(name));
  const figures = useMemo(() => {
    const range = extent(values).map((value) => formatNumber(value ?? NaN, 7));
    return [formatNumber(values[0], 7), ...range, formatCount(values.length - count(values))];
  }, [values]);
  const choice = (
    <select
      aria-label={`Role of ${name}`}
      value={role.value}
      onInput={(event) => (role.text = event.currentTarget.value)}
    >
      {ROLES.map((value) => (
        <option value={value}>{value}</option>
      ))}
    </select>
  );
  return (
    <Row
      cells={[
        name,
        <>
          {choice}
          {role.problem && <div class="field-problem">{role.problem}</div>}
        </>,
        log.format.units[log.names.indexOf(name)],
        ...figures,
        <Sparkline values={values} />,
      ]}
    />
  );
}

/** A wide log is listed in parts, so that the page stays quick. */
const COLUMNS_AT_ONCE = 40;

function Names({ read }: { read: MarkedLog }) {
  const columns = usedColumns(read);
  if (columns.length === 0) return null;
  return (
    <Fold summary="Rename signals" settings={columns.map(nameOf)}>
      <div class="fields broad">
        {columns.map((column) => (
          <TextField
            key={column}
            label={`New name for ${column}`}
            setting={nameOf(column)}
            problem={isNameTaken(read, column) ? "Another signal has this name." : undefined}
          />
        ))}
      </div>
    </Fold>
  );
}

export function SignalsPanel({ read }: { read: MarkedLog }) {
  const { names } = read.log;
  const [listed, setListed] = useState(COLUMNS_AT_ONCE);
  return (
    <Panel
      {...STEPS.signals}
      lead="An input is yours to move. An output is what you want to control. A disturbance is measured but not yours to move, like the weather."
    >
      <Table
        caption="The log’s columns"
        head={["Column", "Role", "Unit", "First row", "Lowest", "Highest", "Missing", "Over the log"]}
      >
        {names.slice(0, listed).map((name) => (
          <SignalRow key={name} name={name} read={read} />
        ))}
      </Table>
      {names.length > listed && (
        <button type="button" onClick={() => setListed(listed + COLUMNS_AT_ONCE)}>
          List more of the {formatCount(names.length)} columns
        </button>
      )}
      <Names read={read} />
      <TimePlots key={read.identity} read={read} />
    </Panel>
  );
}
