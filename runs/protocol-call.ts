import { setImmediate } from "node:timers/promises";
import { deserialize } from "node:v8";
import { loadProtocol } from "../sim/user/load.js";
import { beat, type Pulse, thisThread } from "../sim/user/pulse.js";

/** A request to a worker that needs a user's protocol. */
export interface ProtocolCall<Input> {
  file: string;
  /** The serialized snapshot. It lies in shared memory, so that passing it with every call costs nothing. */
  snapshot: Uint8Array;
  pulse: Pulse;
  input: Input;
}

/** The same function, with the protocol loaded first and its progress shown. */
export function withProtocol<Input, Output>(
  work: (input: Input) => Output | Promise<Output>,
): (call: ProtocolCall<Input>) => Promise<Output> {
  return async ({ file, snapshot, pulse, input }) => {
    thisThread.pulse = pulse;
    beat();
    await loadProtocol(file, () => deserialize(snapshot));
    const output = await work(input);
    // A promise that the protocol left rejected must end this call, and not the next, which may be another scenario's.
    await setImmediate();
    return output;
  };
}
