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

/** What the receiver may make of a slot: whether it hears a collision, and how many packets leave. */
function receptions(senders, { reception = 1, errorRate = 0, capture = 0 } = {}) {
  if (senders === 0) return [{ collided: false, leaving: 0, chance: 1 }];
  const lucky =
    senders > reception
      ? { collided: true, leaving: 1, chance: capture }
      : { collided: false, leaving: senders, chance: 1 - errorRate };
  return [lucky, { collided: true, leaving: 0, chance: 1 - lucky.chance }].filter(({ chance }) => chance > 0);
}

/** The ways in which a slot may leave the stack. `idles` counts idle slots since a split, and is -1 once one is busy. */
function afterSlot(senders, { collided, leaving }, waiting, idles, { split, skipDoomed }) {
  const splitting = (packets, below) =>
    shares(packets, split).map(({ sizes, chance }) => ({ levels: [...sizes, ...below], idles: 0, chance }));
  if (collided) return splitting(senders - leaving, waiting);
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
      const cases = arrivals.matrices.flatMap((matrix, size) =>
        receptions(old + size, scenario.channel).map((heard) => ({ senders: old + size, heard, moves: matrix[phase] })),
      );
      for (const { senders, heard, moves } of cases) {
        const outcomes = slot < slots ? afterSlot(senders, heard, waiting, idles, scenario) : [];
        for (const [to, move] of moves.entries()) {
          const reached = chance * move * heard.chance;
          if (reached === 0) continue;
          sums.idle += senders === 0 ? reached : 0;
          sums.collision += heard.collided ? reached : 0;
          sums.throughput += heard.leaving * reached;
          for (const outcome of outcomes) {
            const key = `${outcome.levels} ${outcome.idles} ${to}`;
            const sum = (next.get(key)?.chance ?? 0) + reached * outcome.chance;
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
