import { placing, ScenarioError } from "../errors.js";
import { parseJson } from "./json.js";
import type { Document } from "./literals.js";
import { checkFileSize, cleanText, decodeText, isLegacyText } from "./text.js";
import { parseYaml } from "./yaml.js";

function parseText(text: string, name: string): Document {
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

/** Reads a scenario file as JSON or YAML, by what it holds. Its name only decides whose fault is reported. */
export function parseDocument(content: string | Uint8Array, name: string, warn: (message: string) => void): Document {
  checkFileSize(content.length);
  if (typeof content === "string") return parseText(cleanText(content), name);
  const text = decodeText(content);
  if (!isLegacyText(content)) return parseText(text, name);
  const guess = "The file is not UTF-8, so it was read as Windows-1252";
  const document = placing(
    ({ fix }) => ({ fix: `${fix} ${guess}: save it as UTF-8.` }),
    () => parseText(text, name),
  );
  if (/[^ -~]/.test(JSON.stringify(document.data) ?? ""))
    warn(`${name}: ${guess.replace("The", "the")}. If its labels look wrong, save it as UTF-8.`);
  return document;
}
