import { createRequire } from "node:module";

const { version, engines } = createRequire(import.meta.url)("#package");

export const VERSION: string = version;
export const OLDEST_NODE: string = engines.node.replace(">=", "");
