/** A matrix, or a list of matrices. It stays in the form that it was given in. */
export type OneOrMore = number[][] | number[][][];
export const isList = (blocks: OneOrMore): blocks is number[][][] => Array.isArray(blocks[0]?.[0]);
export const asList = (blocks: OneOrMore = []): number[][][] =>
  isList(blocks) || blocks.length === 0 ? (blocks as number[][][]) : [blocks];
