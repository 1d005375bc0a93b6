import type { ProtocolDescription } from "../../scenario/user-protocol.js";
import type { Random } from "../random.js";
import type { Rules, Slot } from "../slotted/protocol.js";
import { packetsHeldIn } from "../slotted/state.js";
import { HookFault } from "./faults.js";

/** The object with some members replaced. Its own methods still run on the object itself. */
function withMembers<Target extends object>(target: Target, members: Partial<Target>): Target {
  const methods = new Map<string | symbol, unknown>();
  return new Proxy(target, {
    get(_, name) {
      const member = methods.get(name) ?? Reflect.get(name in members ? members : target, name);
      if (typeof member !== "function" || methods.has(name)) return member;
      return methods.set(name, member.bind(target)).get(name);
    },
    set: (_, name, value) => Reflect.set(target, name, value),
  });
}

function checkedRandom(random: Random): Random {
  const checked =
    <Result>(name: string, draw: (value: number) => Result) =>
    (value: number): Result => {
      if (!(value >= 0))
        throw new RangeError(`slot.random.${name}() needs a number that is not negative, but got ${value}`);
      return draw.call(random, value);
    };
  return withMembers(random, {
    chance: checked("chance", random.chance),
    below: checked("below", random.below),
    geometric: checked("geometric", random.geometric),
  });
}

/** Counting taken packets visits each, so where there are more than this they are not counted after every call. */
const PACKETS_PER_CALL = 32;

const FITS = {
  real: { test: Number.isFinite, words: "a finite number" },
  whole: { test: Number.isInteger, words: "an integer" },
  indicator: { test: (value: number) => value === 0 || value === 1, words: "0 or 1" },
};

/**
 * The same rules with no slot skipped, and with every check that would be too slow for a real run: of the packets held,
 * of what is recorded, and of the arguments of draws.
 */
export function watched<State, Parameters>(
  rules: Rules<State, Parameters>,
  quantities: ProtocolDescription["quantities"],
): Rules<State, Parameters> {
  let recorded: string[] = [];
  let [callsToSkip, hasSkipped] = [0, false];
  const viewOf = (slot: Slot<Parameters>): Slot<Parameters> =>
    withMembers(slot, {
      recording: true,
      random: checkedRandom(slot.random),
      record(name, value) {
        if (!Object.hasOwn(quantities, name)) {
          throw new Error(
            `"${name}" is recorded, but the declared quantities are: ${Object.keys(quantities).join(", ") || "none"}`,
          );
        }
        const { test, words } = FITS[quantities[name].values ?? "real"];
        if (!test(value)) throw new RangeError(`"${name}" must be ${words}, but ${value} was recorded`);
        recorded.push(name);
        slot.record(name, value);
      },
    });
  const call = (hook: "send" | "hear", state: State, slot: Slot<Parameters>): void => {
    const returned: unknown = rules[hook](state, viewOf(slot));
    if (returned instanceof Promise) throw new HookFault(hook, `${hook}() must not be async`);
    if (slot.now > 1 && callsToSkip-- > 0) return;
    const { packets, taken } = packetsHeldIn(state);
    const when = slot.now > 1 && hasSkipped ? "in this slot or one shortly before" : `after ${hook}()`;
    callsToSkip = Math.floor(taken / PACKETS_PER_CALL);
    hasSkipped = callsToSkip > 0;
    const lost = (slot as typeof slot & { present: number }).present - slot.waiting.size - packets;
    if (lost === 0) return;
    if (lost < 0)
      throw new HookFault(hook, `${when}, the state holds a copy of a packet; keep the object from take() itself`);
    const [some, them] = lost === 1 ? ["1 packet was", "it"] : [`${lost} packets were`, "them"];
    throw new HookFault(hook, `${some} lost: ${when}, nothing in the state holds ${them}`);
  };
  return {
    access: rules.access,
    start: (parameters) => rules.start(parameters),
    send(state, slot) {
      recorded = [];
      call("send", state, slot);
    },
    duration:
      typeof rules.duration === "function"
        ? (state, slot) => rules.duration?.(state, viewOf(slot)) as number
        : undefined,
    delivered: (state, slot, delay) => rules.delivered?.(state, viewOf(slot), delay),
    hear(state, slot) {
      call("hear", state, slot);
      for (const [name, { per }] of Object.entries(quantities)) {
        const times = recorded.filter((one) => one === name).length;
        if (per === "slot" && times !== 1)
          throw new HookFault("hear", `"${name}" is declared per slot, but was recorded ${times} times in this one`);
      }
    },
  };
}
