import fc from "fast-check";

const sum = (values) => values.reduce((a, b) => a + b, 0);
const rowTotal = (blocks, phase) => sum(blocks.map((rows) => sum(rows[phase])));
const mapEntries = (rows, change) => rows.map((row, i) => row.map((entry, j) => change(entry, i, j)));
const length = fc.integer({ min: 1, max: 3 });

/**
 * Small `qbd` scenarios with every mix of jumps, a top level, marks and continuous time. Many entries are 0.
 * Without a top, every phase falls at least twice as fast as it rises.
 */
export const randomChains = fc
  .record({
    sizes: fc.tuple(length, length, length, length, length),
    maxLevel: fc.option(fc.integer({ min: 1, max: 8 }), { nil: undefined, freq: 2 }),
    isContinuous: fc.boolean(),
    hasMarks: fc.boolean(),
    digits: fc.infiniteStream(fc.noBias(fc.nat(9))),
  })
  .map(({ sizes: [phases, low, rises, falls, firstRises], maxLevel, isContinuous, hasMarks, digits }) => {
    const digit = () => digits.next().value;
    const block = (rows, columns, least = 0) =>
      Array.from({ length: rows }, () => Array.from({ length: columns }, () => Math.max(digit() - 4, least)));
    const list = (count, ...shape) => Array.from({ length: count }, () => block(...shape));
    const [up, local, down] = [list(rises, phases, phases), block(phases, phases, 0.5), list(falls, phases, phases)];
    for (let i = 0; i < phases; i++) {
      const rising = sum(up.map((rows, k) => (k + 1) * sum(rows[i])));
      down[digit() % falls][i][digit() % phases] += maxLevel === undefined ? 1 + 2 * rising : 1;
    }
    const [firstUp, firstLocal] = [list(firstRises, low, phases), block(low, low, 0.5)];
    for (const row of firstUp[digit() % firstRises]) row[digit() % phases] += 2;

    /** Weights as the probabilities or the rates of the moves out of one kind of state. */
    const asMoves = (blocks) =>
      blocks.map((rows, k) =>
        mapEntries(rows, (weight, i, j) => {
          if (!isContinuous) return weight / rowTotal(blocks, i);
          return (k === 0 && i === j ? weight - rowTotal(blocks, i) : weight) / 20;
        }),
      );
    const [above, atZero] = [asMoves([local, ...up, ...down]), asMoves([firstLocal, ...firstUp])];
    const moves = { local: above[0], up: above.slice(1, 1 + rises), down: above.slice(1 + rises) };
    const landings = list(falls, phases, low, 1).map((rows, k) =>
      mapEntries(rows, (weight, i) => (weight / sum(rows[i])) * rowTotal(moves.down.slice(k), i)),
    );
    const boundary = { local: atZero[0], up: atZero.slice(1), down: landings };

    const part = (rows, least = 0) => mapEntries(rows, (entry) => Math.abs(entry) * Math.max((digit() % 3) / 2, least));
    const some = (blocks) => blocks.slice(0, 1 + (digit() % blocks.length)).map((rows) => part(rows));
    const marksOf = (own) => ({ local: part(own.local, 0.5), up: some(own.up), down: some(own.down) });
    return {
      model: "qbd",
      ...moves,
      boundary,
      initial: firstLocal.map(() => 1 / low),
      ...(hasMarks && { marks: { ...marksOf(moves), boundary: marksOf(boundary) } }),
      ...(maxLevel !== undefined && { maxLevel }),
      ...(isContinuous && { time: "continuous" }),
    };
  });
