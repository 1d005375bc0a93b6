/** Every way to share packets among the groups, with its probability. */
function shares(packets, split) {
  let ways = [{ sizes: split.map(() => 0), chance: 1 }];
  for (let packet = 0; packet < packets; packet++) {
    const next = new Map();
    for (const { sizes, chance } of ways) {
      for (const [group, p] of split.entries()) {
        const grown = sizes.with(group, sizes[group] + 1);
        next.set(`${grown}`, { sizes: grown, chance: (next.get(`${grown}`)?.chance ?? 0) + chance * p });
      }
    }
    ways = [...next.values()];
  }
  return ways;
}

/** The ways in which a slot may leave the stack. `idles` counts idle slots since a split, and is -1 once one is busy. */
function afterSlot(senders, waiting, idles, { split, skipDoomed }) {
  const splitting = (packets, below) =>
    shares(packets, split).map(({ sizes, chance }) => ({ levels: [...sizes, ...below], idles: 0, chance }));
  if (senders > 1) return splitting(senders, waiting);
  const run = senders === 0 && idles >= 0 ? idles + 1 : -1;
  if (skipDoomed && run === split.length - 1) return splitting(waiting[0], waiting.slice(1));
  return [{ levels: waiting, idles: skipDoomed ? run : -1, chance: 1 }];
}

/** The `@n` measures of the first slots under dbmap arrivals, by following every history. No transform is involved. */
export function enumerateSlots(scenario, slots) {
  const { arrivals, initialCollision } = scenario;
  let states = arrivals.initial.map((chance, phase) => ({ levels: [initialCollision], idles: -1, phase, chance }));
  const values = {};
  for (let slot = 1; slot <= slots; slot++) {
    const sums = { idle: 0, throughput: 0, collision: 0, backlog: 0 };
    const next = new Map();
    for (const { levels, idles, phase, chance } of states) {
      const [old = 0, ...waiting] = levels;
      sums.backlog += chance * waiting.reduce((a, b) => a + b, 0);
      for (const [size, matrix] of arrivals.matrices.entries()) {
        const outcomes = slot < slots ? afterSlot(old + size, waiting, idles, scenario) : [];
        for (const [to, move] of matrix[phase].entries()) {
          if (move === 0) continue;
          sums[["idle", "throughput"][old + size] ?? "collision"] += chance * move;
          for (const outcome of outcomes) {
            const key = `${outcome.levels} ${outcome.idles} ${to}`;
            const sum = (next.get(key)?.chance ?? 0) + chance * move * outcome.chance;
            next.set(key, { ...outcome, phase: to, chance: sum });
          }
        }
      }
    }
    for (const [quantity, value] of Object.entries(sums)) values[`${quantity}@${slot}`] = value;
    states = [...next.values()];
  }
  return values;
}
