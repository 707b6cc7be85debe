// A form's list of signals, on Node-RED's editableList.

export type Row = Record<string, string | number | undefined>;

export interface Column {
  key: string;
  label: string;
  required?: boolean;
  /** For a field on a row's second line, which has no heading. It is left out of a saved row while it is empty. */
  hint?: string;
  /** For text that is not empty. */
  isValid?(text: string): boolean;
}

interface EditableList {
  editableList(options: object): void;
  editableList(method: "empty"): void;
  editableList(method: "addItems", rows: Row[]): void;
}

declare const $: (element: HTMLElement) => EditableList;

const FIRST_COLUMNS: Column[] = [
  { key: "name", label: "Name", required: true },
  { key: "topic", label: "Own topic" },
];

function line(className: string, cells: HTMLElement[]): HTMLElement {
  const element = document.createElement("div");
  element.className = className;
  element.append(...cells);
  return element;
}

function heading({ label }: Column): HTMLElement {
  return Object.assign(document.createElement("span"), { textContent: label });
}

function input({ key, label, hint = "", required = false, isValid }: Column, row: Row): HTMLElement {
  const properties = { type: "text", name: key, ariaLabel: label, placeholder: hint, required, value: row[key] ?? "" };
  const element = Object.assign(document.createElement("input"), properties);
  function check(): void {
    const text = element.value.trim();
    element.setCustomValidity(text === "" || isValid?.(text) !== false ? "" : `This is no valid ${label}.`);
  }
  element.addEventListener("input", check);
  check();
  return element;
}

function labelled(column: Column, row: Row): HTMLElement {
  const element = document.createElement("label");
  element.append(heading(column), input(column, row));
  return element;
}

export class SignalList {
  readonly #element: HTMLElement;

  constructor(property: string, moreColumns: Column[], rows: Row[]) {
    const columns = [...FIRST_COLUMNS, ...moreColumns.filter(({ hint }) => !hint)];
    const device = moreColumns.filter(({ hint }) => hint);
    function linesOf(row: Row): HTMLElement {
      const first = columns.map((column) => input(column, row));
      const second = device.map((column) => labelled(column, row));
      return line("lingp-row", [line("lingp-signal", first), line("lingp-device", second)]);
    }
    this.#element = document.getElementById(`lingp-${property}`)!;
    $(this.#element).editableList({
      header: $(line("lingp-signal", columns.map(heading))),
      removable: true,
      scrollOnAdd: false,
      height: "auto",
      addItem: (item: HTMLElement[], _index: number, row: Row) => item[0].append(linesOf(row)),
    });
    $(this.#element).editableList("addItems", rows);
  }

  rows(): Row[] {
    return Array.from(this.#element.querySelectorAll(".lingp-row"), (row) => {
      const kept = Array.from(row.querySelectorAll("input")).filter(({ value, placeholder }) => value || !placeholder);
      return Object.fromEntries(kept.map(({ name, value }) => [name, value]));
    });
  }

  /** Calls `listener` after a row has come or gone. */
  onResize(listener: () => void): void {
    new MutationObserver(listener).observe(this.#element, { childList: true });
  }

  /** Lists just these signals, and keeps what was typed for them. */
  match(names: string[]): void {
    const before = this.rows();
    const rows = names.map((name) => before.find((row) => row.name === name) ?? { name });
    $(this.#element).editableList("empty");
    $(this.#element).editableList("addItems", rows);
  }
}
