import { ScenarioError } from "../errors.js";
import { parseJson } from "./json.js";
import type { Document } from "./literals.js";
import { checkFileSize, cleanText, decodeText } from "./text.js";
import { parseYaml } from "./yaml.js";

/** Reads a scenario file as JSON or YAML, by what it holds. Its name only decides whose fault is reported. */
export function parseDocument(content: string | Uint8Array, name: string): Document {
  checkFileSize(content.length);
  const text = typeof content === "string" ? cleanText(content) : decodeText(content);
  if (!/^\s*(?:[[{]|\/[/*])/.test(text)) return parseYaml(text);
  try {
    return parseJson(text);
  } catch (jsonFault) {
    if (!(jsonFault instanceof ScenarioError) || /\.json[c5]?$/i.test(name)) throw jsonFault;
    try {
      return parseYaml(text);
    } catch (yamlFault) {
      throw /^[\s[{]*["/]/.test(text) && !/\.ya?ml$/i.test(name) ? jsonFault : yamlFault;
    }
  }
}
