// A chain written out state by state, and solved by dense linear algebra.
import {
  Matrix,
  multiply,
  rowSums,
  scale,
  stationaryVector,
  subtract,
  total,
} from "../../../../analytic/linalg/index.js";
import { visits } from "../../../../analytic/linalg/visits.js";

/** `scenario` has lists for all its blocks up and down. The result maps each of the measures to its value. */
export function bruteForce(scenario, top, index) {
  const { boundary, marks, time } = scenario;
  const states = Array.from({ length: top + 1 }, (_, level) =>
    (level === 0 ? boundary : scenario).local.map((_, phase) => ({ level, phase })),
  ).flat();
  const starts = Array.from({ length: top + 1 }, (_, level) => states.findIndex((state) => state.level === level));
  const written = (blocks, visit = (..._move) => {}) => {
    const matrix = Matrix.zeros(states.length);
    for (const [from, { level, phase }] of states.entries()) {
      const own = level === 0 ? blocks.boundary : blocks;
      const moves = [[own.local, level], ...own.up.map((rows, k) => [rows, level + k + 1])];
      if (level > 0)
        moves.push(
          [blocks.boundary.down[level - 1], 0],
          ...blocks.down.slice(0, level - 1).map((rows, k) => [rows, level - k - 1]),
        );
      for (const [rows, target] of moves) {
        for (const [to, entry] of rows?.[phase].entries() ?? []) {
          matrix.re[from * states.length + starts[Math.min(target, top)] + to] += entry;
          visit(from, entry, Math.max(target - level, 0), Math.max(target - top, 0));
        }
      }
    }
    return matrix;
  };
  const whole = written(scenario);
  const steady = stationaryVector(whole);
  let [rise, cutOff] = [0, 0];
  written(scenario, (from, entry, levels, past) => {
    rise += steady[from] * entry * levels;
    cutOff += steady[from] * entry * past;
  });

  let row = Matrix.zeros(1, states.length);
  row.re.set(scenario.initial);
  let [atMark, markTime, markRate] = [row.re, index, 1];
  if (time === "continuous" && !marks) {
    // Taylor's series of the exponential, in 20 short stretches for each unit of time.
    for (let stretch = 0; stretch < 20 * index; stretch++) {
      for (let k = 1, term = row; k < 16; k++) {
        term = scale(multiply(term, whole), 1 / 20 / k);
        row = Matrix.row(row.re.map((entry, at) => entry + term.re[at]));
      }
    }
    atMark = row.re;
  } else {
    const marked = marks ? written(marks) : whole;
    const chances = rowSums(marked).re;
    const betweenMarks = visits(subtract(whole, marked), rowSums(marked));
    markTime = 0;
    for (let mark = 0; mark < index; mark++) {
      const visited = multiply(row, betweenMarks);
      markTime += total(visited.re);
      atMark = visited.re.map((entry, at) => entry * chances[at]);
      row = multiply(visited, marked);
    }
    markRate = total(steady.map((chance, at) => chance * chances[at]));
  }

  const statistics = (weights, at) => {
    const mean = (value) => total(states.map((state, place) => weights[place] * value(state)));
    const centre = mean(({ level }) => level);
    return {
      [`level${at}`]: centre,
      [`level${at}.sd`]: Math.sqrt(mean(({ level }) => (level - centre) ** 2)),
      [`level${at}.pmf(2)`]: mean(({ level }) => +(level === 2)),
      [`level${at}.tail(4)`]: mean(({ level }) => +(level > 4)),
      [`phase${at}`]: mean(({ phase }) => phase),
    };
  };
  return {
    ...statistics(steady, ""),
    ...statistics(atMark, `@${index}`),
    [`markTime@${index}`]: markTime,
    markRate,
    loss: scenario.maxLevel === undefined ? 0 : cutOff / rise,
  };
}
