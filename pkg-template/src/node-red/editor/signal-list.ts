// A form's list of signals, on Node-RED's editableList.

export type Row = Record<string, string | number | undefined>;

export interface Column {
  key: string;
  label: string;
  required?: boolean;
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

function line(cells: HTMLElement[]): HTMLElement {
  const element = document.createElement("div");
  element.className = "lingp-signal";
  element.append(...cells);
  return element;
}

function heading({ label }: Column): HTMLElement {
  return Object.assign(document.createElement("span"), { textContent: label });
}

function input({ key, label, required = false }: Column, row: Row): HTMLElement {
  const properties = { type: "text", name: key, ariaLabel: label, required, value: row[key] ?? "" };
  return Object.assign(document.createElement("input"), properties);
}

export class SignalList {
  readonly #element: HTMLElement;

  constructor(property: string, moreColumns: Column[], rows: Row[]) {
    const columns = [...FIRST_COLUMNS, ...moreColumns];
    this.#element = document.getElementById(`lingp-${property}`)!;
    $(this.#element).editableList({
      header: $(line(columns.map(heading))),
      removable: true,
      scrollOnAdd: false,
      height: "auto",
      addItem: (item: HTMLElement[], _index: number, row: Row) =>
        item[0].append(line(columns.map((column) => input(column, row)))),
    });
    $(this.#element).editableList("addItems", rows);
  }

  rows(): Row[] {
    return Array.from(this.#element.querySelectorAll(".lingp-signal"), (row) =>
      Object.fromEntries(Array.from(row.querySelectorAll("input"), ({ name, value }) => [name, value])),
    );
  }

  /** Lists just these signals, and keeps what was typed for them. */
  match(names: string[]): void {
    const before = this.rows();
    const rows = names.map((name) => before.find((row) => row.name === name) ?? { name });
    $(this.#element).editableList("empty");
    $(this.#element).editableList("addItems", rows);
  }
}
