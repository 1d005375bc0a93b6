import { Agenda } from "./agenda.js";
import { AGENDA, ARRIVALS, GroupStack, isTaken, Packets, STACK, type TakenPacket } from "./packets.js";

type Holder = Packets | Agenda<unknown> | TakenPacket;

/** By their marks, since what has crossed between threads is a plain object. */
const isHolder = (value: object): value is Holder => "packetHolder" in value;
export const isAgenda = (value: object): value is Agenda<unknown> => isHolder(value) && value.packetHolder === AGENDA;
export const isLine = (value: object): value is Packets => isHolder(value) && !isTaken(value) && !isAgenda(value);

/**
 * Visits every line, agenda and taken packet in a protocol's state once, and puts what `visit` returns in its place.
 * Refuses whatever would not arrive whole in another thread.
 */
function mapHolders<State>(state: State, visit: (holder: Holder) => Holder): State {
  const seen = new Map<object, unknown>();
  const walk = (value: unknown, name: unknown): unknown => {
    if (typeof value === "function" || typeof value === "symbol") throw unmovable(name, `a ${typeof value}`);
    if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) return value;
    if (seen.has(value)) return seen.get(value);
    seen.set(value, isHolder(value) ? visit(value) : value);
    if (isAgenda(value)) walk(value.bySlot, name);
    if (isAgenda(value) || isLine(value)) return seen.get(value);
    if (value instanceof Map) {
      const entries = [...value].map(([key, entry]) => [walk(key, name), walk(entry, name)]);
      value.clear();
      for (const [key, entry] of entries) value.set(key, entry);
    } else if (value instanceof Set) {
      const members = [...value].map((member) => walk(member, name));
      value.clear();
      for (const member of members) value.add(member);
    } else if (Array.isArray(value) || [Object.prototype, null].includes(Object.getPrototypeOf(value))) {
      const fields = value as Record<string, unknown>;
      // Every field is written, changed or not. If only changed ones are, V8 runs a user's protocol a quarter slower.
      for (const key of Object.keys(fields)) fields[key] = walk(fields[key], Array.isArray(value) ? name : key);
    } else throw unmovable(name, `an instance of ${value.constructor.name}`);
    return value;
  };
  return walk(state, "state") as State;
}

function unmovable(name: unknown, kind: string): Error {
  return new TypeError(`the state must be plain data, as it moves between threads, but "${name}" holds ${kind}`);
}

/** The packets that a state holds, those of `slot.waiting` aside, and how many of them are objects that had to be visited. */
export function packetsHeldIn(state: unknown): { packets: number; taken: number } {
  let [packets, taken] = [0, 0];
  mapHolders(state, (holder) => {
    if (holder.packetHolder === ARRIVALS) throw new TypeError("the state must not keep slot.waiting itself");
    if (isLine(holder)) packets += holder.held();
    else if (isTaken(holder) && !holder.gone) taken++;
    return holder;
  });
  return { packets: packets + taken, taken };
}

/** Gives the lines and agendas of a cloned state their classes back. */
export function revived<State>(state: State): State {
  return mapHolders(state, (holder) => {
    if (isTaken(holder)) return holder;
    return Object.assign(
      isAgenda(holder) ? new Agenda() : holder.packetHolder === STACK ? new GroupStack() : new Packets(),
      holder,
    );
  });
}

const MOST_SLOTS_SHOWN = 8;

/** How many are due in each of the next slots. */
function describeAgenda({ bySlot }: Agenda<unknown>): string {
  const slots = [...bySlot.keys()].sort((a, b) => a - b);
  const shown = slots.slice(0, MOST_SLOTS_SHOWN).map((slot) => `${bySlot.get(slot)?.length}@${slot}`);
  return `[${shown.join(" ")}${slots.length > shown.length ? " …" : ""}]`;
}

/** A state in one line, for the timeline. A stack shows the sizes of its groups, the top one first, and a list of packets its size. */
export function describeState(state: unknown): string {
  const describe = (value: unknown, depth: number): string => {
    if (typeof value === "number") return String(Number(value.toPrecision(6)));
    if (typeof value !== "object" || value === null) return String(value);
    if (isLine(value))
      return value.packetHolder === STACK ? `[${groupSizes(value as GroupStack).join(" ")}]` : `${value.size}`;
    if (isAgenda(value)) return describeAgenda(value);
    if (
      Array.isArray(value) &&
      value.length > 0 &&
      value.every((entry) => typeof entry === "object" && entry !== null && isTaken(entry))
    )
      return `${value.filter(({ gone }) => !gone).length}`;
    if (depth > 4) return "…";
    if (Symbol.iterator in value) {
      return `[${Array.from(value as Iterable<unknown>, (entry) => describe(entry, depth + 1)).join(" ")}]`;
    }
    const fields = Object.entries(value)
      .filter(([key]) => !isTaken(value) || !["packetHolder", "lastSent"].includes(key))
      .map(([key, entry]) => `${key}=${describe(entry, depth + 1)}`);
    return depth === 0 ? fields.join(" ") : `{${fields.join(" ")}}`;
  };
  return state === undefined ? "" : describe(state, 0);
}

function groupSizes({ open, size, bounds }: GroupStack): number[] {
  const sizes = open > 0 || size > 0 ? [size] : [];
  for (let group = open - 2; group >= 0; group--) sizes.push(bounds[2 * group + 1] - bounds[2 * group]);
  return sizes;
}
