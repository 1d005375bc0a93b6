import { allMarked, joinParts, noneMarked } from "../../chains/marks.js";
import type { MarkedQbd } from "../../chains/qbd/chain.js";
import { kronecker, Matrix } from "../../linalg/index.js";
import type { Frames } from "./frames.js";

/**
 * FS-ALOHA as a marked QBD. Level 0 is an idle frame, with its arrival phase. At level a the head formed a frames ago,
 * and the phase holds its size and the arrival phase just after it formed; those are the first sizes × phases. In the
 * last phases the head has gone, and the chain steps down through the frames since then to find the next set. That
 * search takes no time and is unmarked. All other steps are marked, so mark n is frame n.
 */
export function ageChain({ arrivals, sizes, idle, busy, shrinks, clears }: Frames): MarkedQbd {
  const { phases } = arrivals;
  const search = sizes * phases;
  const order = search + phases;
  const same = Matrix.identity(phases);
  const placed = (block: Matrix, top: number, left: number): Matrix => Matrix.zeros(order).setBlock(top, left, block);
  return {
    up: allMarked(placed(kronecker(shrinks, same), 0, 0)),
    local: joinParts(placed(kronecker(Matrix.column(clears), same), 0, search), placed(busy.bySize, search, 0)),
    down: noneMarked(placed(busy.noSet, search, search)),
    boundary: {
      up: allMarked(Matrix.zeros(phases, order).setBlock(0, 0, idle.bySize)),
      local: allMarked(idle.noSet),
      down: noneMarked(Matrix.zeros(order, phases).setBlock(search, 0, busy.noSet)),
    },
    initial: arrivals.initial,
  };
}
