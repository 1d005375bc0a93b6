// The cells of an .xlsx workbook (ECMA-376): a zip archive of XML files.
import { posix } from "node:path";
import { ScenarioError } from "../errors.js";
import { saxen } from "../libraries.js";
import { LIMITS } from "../limits.js";
import { refuseUnpackedSize } from "./containers/arrays.js";
import { unzip } from "./containers/zip.js";
import type { Row } from "./table.js";

/** `cells` has each number in full, and `shown` with the digits that its format gives it. */
export interface SheetRow extends Row {
  shown?: string[];
}

export interface Sheet {
  name: string;
  /** The rows that are not empty. `goOn` sees each as it is read, and may end the reading there. */
  rows(goOn?: (row: SheetRow, count: number) => boolean): SheetRow[];
}

type Attributes = Record<string, string | undefined>;

const SAVE_AGAIN = "Save it as .xlsx, without a password, or as CSV.";
const MOST_COLUMNS = 16_384;
/** The formats that a workbook refers to by number alone. */
const BUILT_IN_FORMATS: Record<string, string> = {
  ...{ 1: "0", 2: "0.00", 3: "0", 4: "0.00", 9: "0%", 10: "0.00%", 11: "0.00E+00" },
  ...{ 37: "0", 38: "0", 39: "0.00", 40: "0.00" },
  ...Object.fromEntries([14, 15, 16, 17, 22].map((id) => [id, "d"])),
  ...Object.fromEntries([18, 19, 20, 21, 45, 46, 47].map((id) => [id, "h"])),
};
/** 1 January 1970, in days as a workbook counts them: from 1900 or, if it says so, from 1904. */
const DAY_OF_1970 = { from1900: 25_569, from1904: 24_107 };
const NO_DATE = "(a date)";

/** Whether a file is a zip archive, or in the container of .xls and of encrypted workbooks. */
export const isWorkbook = (bytes: Buffer): boolean => ["504b0304", "d0cf11e0"].includes(bytes.toString("hex", 0, 4));

function damaged(): never {
  throw new ScenarioError({ problem: "this is not an .xlsx workbook, or it is damaged", fix: SAVE_AGAIN });
}

/**
 * Calls `visit` at the end of each element, with the names of those that hold it, for as long as `isDone` is false.
 * Prefixes of names are dropped.
 */
function walk(
  xml: string,
  visit: (name: string, attributes: Attributes, text: string, around: string[]) => void,
  isDone = (): boolean => false,
): void {
  const local = (name: string): string => name.slice(name.indexOf(":") + 1);
  const parser = new (saxen().Parser)();
  const names: string[] = [];
  const open: { attributes: Attributes; text: string }[] = [{ attributes: {}, text: "" }];
  parser.on("openTag", (name: string, attributes: () => Attributes, decode: (text: string) => string) => {
    const entries = Object.entries(attributes()).map(([key, value]) => [local(key), decode(value ?? "")]);
    names.push(local(name));
    open.push({ attributes: Object.fromEntries(entries), text: "" });
  });
  parser.on("text", (text: string, decode: (text: string) => string) => {
    open[open.length - 1].text += decode(text);
  });
  parser.on("closeTag", () => {
    const { attributes, text } = open.pop() ?? damaged();
    visit(names.pop() ?? damaged(), attributes, text, names);
    if (isDone()) parser.stop();
  });
  parser.on("error", damaged);
  if (xml !== "") parser.parse(xml);
}

/**
 * Days as a date and time or, if the format shows no day and they are few, as hours, minutes and seconds.
 * A workbook keeps 15 digits, which fix a date to 10 microseconds and a time of day to less than 1.
 */
function dateText(days: number, code: string, dayOf1970: number): string {
  const isTime = days >= 0 && days < 366 && !/[dy]/i.test(code);
  const decimals = isTime ? 6 : 5;
  const ticks = Math.round((isTime ? days : days - dayOf1970) * 86_400 * 10 ** decimals);
  const seconds = Math.floor(ticks / 10 ** decimals);
  const fraction = `.${String(ticks - seconds * 10 ** decimals).padStart(decimals, "0")}`.replace(/\.?0*$/, "");
  const text = new Date(1000 * seconds).toJSON()?.slice(0, -5);
  if (text === undefined) return NO_DATE;
  return (isTime ? String(Math.floor(seconds / 3600)).padStart(2, "0") + text.slice(-6) : text) + fraction;
}

/** A number in full, and as its format shows it. A date is neither unless asked for, since "1/3" turns into one as it is typed. */
function numberTexts(value: number, format = "", dayOf1970?: number): [string, string] {
  const [code] = format.replace(/"[^"]*"|\[[^\]]*\]|[\\_*].|general/gi, "").split(";");
  if (/[dmyhs]/i.test(code)) return [dayOf1970 === undefined ? NO_DATE : dateText(value, code, dayOf1970), NO_DATE];
  const full = String(Number(value.toPrecision(15)));
  const [digits, zeros = "", optional = ""] = /[0#](?:\.(0*)([#?]*))?(?![0#,.])/.exec(code) ?? [];
  if (digits === undefined || code.includes("/")) return [String(value), full];
  const [scaled, suffix] = code.includes("%") ? [100 * value, "%"] : [value, ""];
  const places = Math.min(20, zeros.length + optional.length);
  const text = /e[+-]/i.test(code) ? scaled.toExponential(places) : scaled.toFixed(places);
  return [String(value), text.replace(new RegExp(`0{0,${optional.length}}$`), "") + suffix];
}

function rowsIn(
  xml: string,
  strings: readonly string[],
  textsOf: (value: number, style: number) => [string, string],
  goOn: Parameters<Sheet["rows"]>[0] = () => true,
): SheetRow[] {
  let isDone = false;
  const rows: Required<SheetRow>[] = [];
  let [cells, shown]: string[][] = [[], []];
  let [content, column, line, held] = ["", -1, 0, 0];
  const visit: Parameters<typeof walk>[1] = (name, { r, t: type = "n", s: style }, text, around) => {
    if (name === "f") content = "(a formula with no saved value)";
    else if (name === "v" && text !== "") content = text;
    else if (name === "t" && !around.includes("rPh")) content += text;
    else if (name === "c") {
      const letters = /^[A-Z]+/.exec(r ?? "")?.[0];
      column = letters ? [...letters].reduce((sum, one) => 26 * sum + one.charCodeAt(0) - 64, 0) - 1 : column + 1;
      if (column >= MOST_COLUMNS) damaged();
      if (type === "s" && content !== "") content = strings[Number(content)] ?? damaged();
      if (type === "b") content = content === "1" ? "true" : "false";
      if (type === "str" && content.startsWith("(a formula")) content = "";
      const isNumber = type === "n" && content !== "" && Number.isFinite(Number(content));
      if (content !== "")
        [cells[column], shown[column]] = isNumber
          ? textsOf(Number(content), Number(style ?? 0))
          : [content.trim(), content.trim()];
      content = "";
    } else if (name === "row") {
      line = Number(r ?? line + 1);
      // The empty cells before a far one take no room in the file, but 16 bytes each here.
      held += 16 * cells.length;
      if (held > LIMITS.fileBytes) refuseUnpackedSize();
      const filled = (texts: string[]): string[] => Array.from(texts, (cell) => cell ?? "");
      const row = { cells: filled(cells), shown: filled(shown), line };
      if (cells.some(Boolean)) isDone = !goOn(row, rows.push(row));
      [cells, shown, column] = [[], [], -1];
    }
  };
  walk(xml, visit, () => isDone);
  return rows;
}

/** The sheets that are not hidden, in their order. Without `readsDates`, a date is the cell "(a date)". */
export function readWorkbook(bytes: Buffer, { readsDates = false } = {}): Sheet[] {
  const part = (path: string): string =>
    new TextDecoder().decode(unzip(bytes, (name) => name === path, damaged).get(path));

  const targets = new Map<string | undefined, string>();
  walk(part("xl/_rels/workbook.xml.rels"), (_, { Id, Target = "" }) =>
    targets.set(Id, posix.resolve("/xl", Target).slice(1)),
  );
  const strings: string[] = [];
  let pieces = "";
  walk(part("xl/sharedStrings.xml"), (name, _, text, around) => {
    if (name === "t" && !around.includes("rPh")) pieces += text;
    if (name !== "si") return;
    strings.push(pieces);
    pieces = "";
  });
  const codes = new Map(Object.entries(BUILT_IN_FORMATS));
  const formats: (string | undefined)[] = [];
  walk(part("xl/styles.xml"), (name, { numFmtId = "0", formatCode = "" }, _, around) => {
    if (name === "numFmt" && around.at(-1) === "numFmts") codes.set(numFmtId, formatCode);
    if (name === "xf" && around.at(-1) === "cellXfs") formats.push(codes.get(numFmtId));
  });
  const sheets: Sheet[] = [];
  let dayOf1970 = DAY_OF_1970.from1900;
  const textsOf = (value: number, style: number): [string, string] =>
    numberTexts(value, formats[style], readsDates ? dayOf1970 : undefined);
  walk(part("xl/workbook.xml"), (element, { name = "", id, state = "visible", date1904 }) => {
    if (date1904 === "1" || date1904 === "true") dayOf1970 = DAY_OF_1970.from1904;
    if (element === "sheet" && state === "visible")
      sheets.push({ name, rows: (goOn) => rowsIn(part(targets.get(id) ?? damaged()), strings, textsOf, goOn) });
  });
  return sheets.length > 0 ? sheets : damaged();
}
