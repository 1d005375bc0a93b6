import type { GatedTreeScenario } from "../../scenario/models/gated-tree.js";
import type { SolverFactory } from "../solver.js";
import { intervalChainSolver } from "./interval-chain/solver.js";

export const createSolver: SolverFactory<GatedTreeScenario> = (scenario, progress) =>
  intervalChainSolver(scenario, true, progress);
