/**
 * A spreadsheet runs a cell that starts with one of these signs as a formula, quoted or not. An apostrophe keeps it text.
 * One set to semicolons or tabs starts cells inside the quotes too.
 */
const FORMULA_START = /(^|[;\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])/g;

export const textCell = (text: string): string => `"${text.replace(FORMULA_START, "$1'").replaceAll('"', '""')}"`;
