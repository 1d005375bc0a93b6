import { ARRIVALS, GroupStack, Packets, STACK } from "./packets.js";

/** By its mark, since a line that has crossed between threads is a plain object. */
const isLine = (value: object): value is Packets => "packetHolder" in value;

/**
 * Visits every line of packets in a protocol's state once, and puts what `visit` returns in its place.
 * Refuses whatever would not arrive whole in another thread.
 */
function mapLines<State>(state: State, visit: (line: Packets) => Packets): State {
  const seen = new Map<object, unknown>();
  const walk = (value: unknown, name: unknown): unknown => {
    if (typeof value === "function" || typeof value === "symbol") throw unmovable(name, `a ${typeof value}`);
    if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) return value;
    if (seen.has(value)) return seen.get(value);
    seen.set(value, isLine(value) ? visit(value) : value);
    if (isLine(value)) return seen.get(value);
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
      for (const key of Object.keys(fields)) fields[key] = walk(fields[key], Array.isArray(value) ? name : key);
    } else throw unmovable(name, `an instance of ${value.constructor.name}`);
    return value;
  };
  return walk(state, "state") as State;
}

function unmovable(name: unknown, kind: string): Error {
  return new TypeError(`the state must be plain data, as it moves between threads, but "${name}" holds ${kind}`);
}

/** The packets in all the lines of a state, those of `slot.waiting` aside. */
export function packetsHeldIn(state: unknown): number {
  let packets = 0;
  mapLines(state, (line) => {
    if (line.packetHolder === ARRIVALS) throw new TypeError("the state must not keep slot.waiting itself");
    packets += line.held();
    return line;
  });
  return packets;
}

/** Gives the lines of a cloned state their classes back. */
export function revived<State>(state: State): State {
  return mapLines(state, (line) => Object.assign(line.packetHolder === STACK ? new GroupStack() : new Packets(), line));
}

/** A state in one line, for the timeline. A stack shows the sizes of its groups, the top one first. */
export function describeState(state: unknown): string {
  const describe = (value: unknown, depth: number): string => {
    if (typeof value === "number") return String(Number(value.toPrecision(6)));
    if (typeof value !== "object" || value === null) return String(value);
    if (isLine(value))
      return value.packetHolder === STACK ? `[${groupSizes(value as GroupStack).join(" ")}]` : `${value.size}`;
    if (depth > 4) return "…";
    if (Symbol.iterator in value) {
      return `[${Array.from(value as Iterable<unknown>, (entry) => describe(entry, depth + 1)).join(" ")}]`;
    }
    const fields = Object.entries(value).map(([key, entry]) => `${key}=${describe(entry, depth + 1)}`);
    return depth === 0 ? fields.join(" ") : `{${fields.join(" ")}}`;
  };
  return state === undefined ? "" : describe(state, 0);
}

function groupSizes({ open, size, bounds }: GroupStack): number[] {
  const sizes = open > 0 || size > 0 ? [size] : [];
  for (let group = open - 2; group >= 0; group--) sizes.push(bounds[2 * group + 1] - bounds[2 * group]);
  return sizes;
}
