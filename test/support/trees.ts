/** A tree process with two phases and two children, all of whose blocks differ. */
export const TWO_CHILDREN = {
  model: "tree-process",
  root: [
    [0.5, 0.2],
    [0.3, 0.3],
  ],
  local: [
    [0.1, 0.1],
    [0, 0.1],
  ],
  up: [
    [
      [0.1, 0.1],
      [0, 0.1],
    ],
    [
      [0, 0.1],
      [0.2, 0.1],
    ],
  ],
  down: [
    [
      [0.5, 0],
      [0.2, 0.3],
    ],
    [
      [0.1, 0.4],
      [0, 0.5],
    ],
  ],
};

/** A tree process whose level is a random walk that rises with this probability and falls otherwise. */
export const treeWalk = (rising) => ({
  model: "tree-process",
  root: [[1 - rising]],
  up: [[[rising / 2]], [[rising / 2]]],
  down: [[[1 - rising]], [[1 - rising]]],
});
