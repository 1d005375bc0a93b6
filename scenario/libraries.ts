import { createRequire } from "node:module";

// Each of these is loaded when first called for: most runs need one at most, and start-up time counts.
const require = createRequire(import.meta.url);

export const yaml = (): typeof import("yaml") => require("yaml");
export const jsonc = (): typeof import("jsonc-parser") => require("jsonc-parser");
export const csv = (): typeof import("csv-parse/sync") => require("csv-parse/sync");
export const levenshtein = (): typeof import("fastest-levenshtein") => require("fastest-levenshtein");
export const jsep = (): unknown => require("jsep");
export const decimal = (): typeof import("decimal.js").Decimal => require("decimal.js");
export const fflate = (): typeof import("fflate") => require("fflate");

interface XmlParser {
  on(event: string, handler: (...args: never[]) => void): void;
  parse(xml: string): void;
  stop(): void;
}
export const saxen = (): { Parser: new () => XmlParser } => require("saxen");
