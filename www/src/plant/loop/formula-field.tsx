import type { Setting } from "../../link/setting.ts";
import { Field } from "../../ui/fields.tsx";
import type { Failure } from "../../work/messages.ts";

/** Whether the failure is about a formula in this field. */
export function isAbout(failure: Failure | undefined, setting: Setting<string | string[] | undefined>): boolean {
  return failure?.formula !== undefined && [setting.value].flat().includes(failure.formula);
}

function Pointer({ formula = "", position = 0, message }: Failure) {
  const [fault] = /^([\p{L}\p{N}_]+|`[^`]*`|.|$)/su.exec(formula.slice(position))!;
  return (
    <>
      {message}
      <code>
        {formula.slice(0, position)}
        <mark>{fault || " "}</mark>
        {formula.slice(position + fault.length)}
      </code>
    </>
  );
}

interface Props {
  label: string;
  hint: string;
  setting: Setting<string | string[] | undefined>;
  failure: Failure | undefined;
}

export function FormulaField({ failure, ...field }: Props) {
  return (
    <Field
      {...field}
      problem={failure && isAbout(failure, field.setting) && <Pointer {...failure} />}
      control={(bound) => <textarea {...bound} rows={2} spellcheck={false} autocapitalize="off" />}
    />
  );
}
