// What programs print around a matrix: a common factor, its size, and that entries were left out.
import { isComment, type Line } from "../table.js";
import { refuseLine, refuseSecond, SAVE_WHOLE } from "./matrix.js";

const FACTOR = /^\s*(?:(\d[\d.]*(?:e[+-]?\d+)?)\s*\*|Common scale factor is (\d[\d.]*(?:e[+-]?\d+)?))\s*$/i;
/** MATLAB's live editor shows the factor as a power, whose exponent may lose its height when copied. */
const POWER = /^\s*10\^?([-−]?\d+) *×\s*$/;
/** As in MATLAB's `P = 3×3`, Julia's `3×3 Matrix{Float64}:`, R's `3 x 3 Matrix of class` and pandas' last line. */
const SIZE =
  /^\s*(?:\w+ = *)?(\d+) ?[×x] ?(\d+)(?:\s*$| (?:adjoint|transpose)\(::| [a-z ]*(?:Matrix\{|Matrix of class|(?:single|double) \w+\s*$|table\s*$))|^\[(\d+) rows x (\d+) columns\]/;
const ELLIPSIS = /(?:^|[\s,;|])(?:\.\.\.?|[…⋮⋯⋱])(?=$|[\s,;|])/;
const OMISSION = /^\s*\[ reached |^\s*\.+suppressing|^# .*\d+ more (?:rows?|variables?)|Output truncated/;
/** A line that only rules a table, as in Markdown. */
const RULE = /^[-=_+:|\s]*$/;
/** The prompts of MATLAB, Python, R, Octave and Julia, with a command that holds no numbers in brackets. */
const COMMAND = /^(?:>>?>?|octave:\d+>|julia>|In \[\d+\]:)(?: [^[]*)?$/;
const SERIES_END = /^(?:Name: .*, )?dtype: \w+\s*$/;

export interface Printed {
  lines: Line[];
  factor: number;
  /** As "rows × columns". */
  size?: Line;
}

/** Within brackets MATLAB continues a line with three dots, and a title may have some too. */
function checkWhole(lines: readonly Line[]): void {
  const hasBrackets = lines.some(({ text }) => /\[(?!,?\d+,?\]|\d+ rows| reached)/.test(text));
  const hasGap = ({ text }: Line, i: number): boolean =>
    !hasBrackets &&
    !isComment(text) &&
    /\.\.|[…⋮⋯⋱]/.test(text) &&
    ELLIPSIS.test(text) &&
    (i > 0 || !/\p{L}{2}/u.test(text));
  const gap = lines.find((line, i) => hasGap(line, i) || OMISSION.test(line.text.slice(0, 200)));
  if (gap) refuseLine(gap.line, "entries were left out here, when the matrix was printed", SAVE_WHOLE);
}

export function withoutNotes(all: readonly Line[]): Printed {
  checkWhole(all);
  const printed: Printed = { lines: [], factor: 1 };
  // R's sparse matrices show a zero as a dot.
  const hasDots = all.some(({ text }) => /^\d+ x \d+ sparse Matrix/.test(text));
  for (const { text, line } of all) {
    const start = text
      .slice(0, 200)
      .normalize("NFKC")
      .replace(POWER, (_, power) => `1e${power.replace("−", "-")} *`);
    const [factor, size] = [FACTOR, SIZE].map((pattern) => pattern.exec(start)?.slice(1).filter(Boolean).map(Number));
    if (factor) {
      if (printed.factor !== 1) refuseSecond(line);
      printed.factor = factor[0];
    } else if (size) printed.size = { text: size.join(" × "), line };
    else if (SERIES_END.test(text)) printed.lines.unshift({ text: "index  value", line });
    else if (!COMMAND.test(text) && !(RULE.test(text) && /[-=_]{2}/.test(text)))
      printed.lines.push({
        text: hasDots ? text.replace(/ \.(?= |$)/g, " 0") : text.replace(/^Out\[\d+\]:/, ""),
        line,
      });
  }
  return printed;
}
