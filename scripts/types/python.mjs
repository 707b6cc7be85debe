// The package's generated TypeScript types → the Python package's. Options become TypedDicts, and results dataclasses.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { fail, root } from "../shell.mjs";

export const PYTHON_TYPES = "python/lingp/_generated.py";

const OPTIONS = `CoreFitOptions CoreReadOptions ControllerOptions LoopOptions ExcitationPlan ValidationOptions
  StepResponseOptions StateSpaceOptions`.split(/\s+/);
const RESULTS = `CoreModelInfo CoreDiagnosis CoreFormat Validation Prediction Linearization Simulation StepResponse
  Tuning EasedLimit Estimate Alert ModelChange AutotuneStatus Violation TraceIteration Status`.split(/\s+/);
/** TypeScript has one type of number. tests/python/test_types.py holds this list to real results. */
const WHOLE = new Set(
  `blocks count delay firstRow headerLine hiddenStates horizon horizons lag lags lastRow maxIterations minHold minOff
  minOn rank rows run seed settlingSteps start step steps tried warmup`.split(/\s+/),
);

const HEAD = `"""Written by \`npm run types\`. Change the Rust types and their comments instead."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, Required, TypeAlias, TypedDict

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]`;

/** @param {string} name */
const snake = (name) => name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

/** @param {ts.Node} node @param {string} indent */
function docstring(node, indent) {
  const text = ts.getTextOfJSDocComment(ts.getJSDocCommentsAndTags(node).at(-1)?.comment);
  if (!text) return [];
  const spelt = text.replace(/`[\w.]+`/g, (code) => code.replace(/\b[a-z]\w*/g, snake)).replaceAll("\\", "\\\\");
  return [`${indent}"""${spelt.replace(/"$/, '" ').replace(/\n(?=.)/g, `\n${indent}`)}"""`];
}

class Writer {
  /** By name, each after those that it uses. @type {Map<string, string>} */
  written = new Map();

  /** @param {ts.SourceFile} file */
  constructor(file) {
    const declarations = file.statements.filter((it) => ts.isInterfaceDeclaration(it) || ts.isTypeAliasDeclaration(it));
    this.declarations = new Map(declarations.map((it) => [it.name.text, it]));
  }

  /** @param {string} name @param {boolean} isOption */
  named(name, isOption) {
    const node = this.declarations.get(name) ?? fail(`There is no type ${name}.`);
    if (this.written.has(name)) return name;
    if (ts.isInterfaceDeclaration(node)) return this.record(name, node, node.members, isOption);
    if (ts.isTypeLiteralNode(node.type)) return this.record(name, node, node.type.members, isOption);
    const alias = `${name}: TypeAlias = ${this.type(node.type, { owner: name, field: "", isOption })}`;
    this.written.set(name, [alias, ...docstring(node, "")].join("\n"));
    return name;
  }

  /** @param {string} name @param {ts.Node} node @param {readonly ts.TypeElement[]} members @param {boolean} isOption */
  record(name, node, members, isOption) {
    const fields = members.filter(ts.isPropertySignature).flatMap((member) => {
      const field = member.name.getText();
      const type = this.type(/** @type {ts.TypeNode} */ (member.type), { owner: name, field, isOption });
      const [needed, optional] = isOption ? [`Required[${type}]`, type] : [type, `${type} | None = None`];
      return [`    ${snake(field)}: ${member.questionToken ? optional : needed}`, ...docstring(member, "    ")];
    });
    const head = isOption
      ? `class ${name}(TypedDict, total=False):`
      : `@dataclass(frozen=True, kw_only=True)\nclass ${name}:`;
    this.written.set(name, [head, ...docstring(node, "    ").map((text) => `${text}\n`), ...fields].join("\n"));
    return name;
  }

  /** @param {ts.TypeNode} node @param {{ owner: string, field: string, isOption: boolean }} place @returns {string} */
  type(node, place) {
    const { owner, field, isOption } = place;
    const of = (/** @type {ts.TypeNode} */ inner) => this.type(inner, place);
    if (ts.isUnionTypeNode(node)) return node.types.map(of).join(" | ").replaceAll("] | Literal[", ", ");
    if (ts.isLiteralTypeNode(node)) return node.getText() === "null" ? "None" : `Literal[${node.getText()}]`;
    if (ts.isTupleTypeNode(node)) return `tuple[${node.elements.map(of).join(", ")}]`;
    if (ts.isTypeLiteralNode(node))
      return this.record(owner + field[0].toUpperCase() + field.slice(1), node, node.members, isOption);
    if (ts.isArrayTypeNode(node)) {
      const item = of(node.elementType);
      if (isOption) return `Sequence[${item}]`;
      return item === "float" || item === "Array" ? "Array" : `list[${item}]`;
    }
    if (ts.isTypeReferenceNode(node)) {
      const name = node.typeName.getText();
      if (node.typeArguments) return `${isOption ? "Mapping" : "dict"}[str, ${of(node.typeArguments[1])}]`;
      return name === "Float64Array" ? "Array" : this.named(name, isOption);
    }
    const plain = { number: WHOLE.has(field) ? "int" : "float", string: "str", boolean: "bool" };
    return plain[/** @type {keyof plain} */ (node.getText())] ?? fail(`Python has no form of ${node.getText()}.`);
  }
}

export function pythonTypes() {
  const source = readFileSync(join(root, "pkg-template/src/generated-types.ts"), "utf8");
  const writer = new Writer(ts.createSourceFile("types.ts", source, ts.ScriptTarget.Latest, true));
  // Options come first, so that a result which is also an option can be passed back as it is.
  for (const name of OPTIONS) writer.named(name, true);
  for (const name of RESULTS) writer.named(name, false);
  return `${[HEAD, ...writer.written.values()].join("\n\n\n")}\n`;
}
