import type { ModelDefinition } from "../definition.js";
import { qbd, treeProcess } from "./chains.js";
import { ctm } from "./ctm.js";
import { dcf } from "./dcf.js";
import { dmapPh1 } from "./dmap-ph-1.js";
import { framedAloha, irsa, rach } from "./frames.js";
import { fsAloha } from "./fs-aloha.js";
import { gatedTandem } from "./gated-tandem.js";
import { mta, sta } from "./gated-tree.js";
import { thresholdAloha } from "./threshold-aloha.js";
import { exponentialBackoff, fcfsSplitting, sicta, slottedAloha } from "./variants.js";

/** The built-in models, in the order in which `contend list` shows them. */
const BUILT_IN = [
  ctm,
  sta,
  mta,
  fsAloha,
  gatedTandem,
  dmapPh1,
  qbd,
  treeProcess,
  sicta,
  fcfsSplitting,
  slottedAloha,
  exponentialBackoff,
  framedAloha,
  irsa,
  dcf,
  rach,
  thresholdAloha,
];

export const MODELS: readonly ModelDefinition[] = BUILT_IN;
export type ModelName = (typeof BUILT_IN)[number]["name"];

export const findModel = (name: string): ModelDefinition | undefined => MODELS.find((model) => model.name === name);

/** What a run's `slots` count. A user's protocol has slots. */
export const stepOf = ({ model }: { model: string }): string => findModel(model)?.step ?? "slot";
