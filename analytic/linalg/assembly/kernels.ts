// AssemblyScript, compiled to WebAssembly by scripts/build.js. Addresses and strides are in bytes, and matrices are
// stored by rows. The layout is that of GotoBLAS: a slab of B is copied into panels that stay in
// the fastest cache, and each 4 × 4 tile of C is summed in registers.

const TILE: i32 = 4;
const PANEL_ROW: usize = 32;
/** Rows and columns of B in one slab, and rows of A that meet each panel in turn. */
const SLAB_DEPTH: i32 = 256;
const SLAB_WIDTH: i32 = 256;
const BAND_HEIGHT: i32 = 48;

const PANEL_SIZE: usize = PANEL_ROW * SLAB_DEPTH;
const panels: usize = (__heap_base + 63) & ~63;
/** For each panel, its first row that is not all zeros, and the row after its last. */
const spans: usize = panels + PANEL_SIZE * (SLAB_WIDTH / TILE);

/** The caller owns the memory from here on. */
export function firstFreeByte(): usize {
  return spans + 8 * (SLAB_WIDTH / TILE);
}

/** Copies up to four columns of B, padded with zeros. Its span lets banded and triangular B skip their zeros. */
function packPanel(index: i32, b: usize, stride: usize, depth: i32, width: i32): void {
  let to = panels + PANEL_SIZE * index;
  let first = 0;
  let end = 0;
  for (let k = 0; k < depth; k++) {
    const left = width >= 2 ? v128.load(b) : v128.load_zero<f64>(b);
    const right = width >= 4 ? v128.load(b, 16) : width === 3 ? v128.load_zero<f64>(b, 16) : f64x2.splat(0);
    v128.store(to, left);
    v128.store(to, right, 16);
    if (v128.any_true(v128.or(left, right))) {
      if (end === 0) first = k;
      end = k + 1;
    }
    b += stride;
    to += PANEL_ROW;
  }
  store<i32>(spans + 8 * index, first);
  store<i32>(spans + 8 * index, end, 4);
}

function addToRow(c: usize, left: v128, right: v128, weight: v128, width: i32): void {
  left = f64x2.mul(left, weight);
  right = f64x2.mul(right, weight);
  if (width >= 2) v128.store(c, f64x2.add(v128.load(c), left));
  else store<f64>(c, load<f64>(c) + f64x2.extract_lane(left, 0));
  if (width >= 4) v128.store(c, f64x2.add(v128.load(c, 16), right), 16);
  else if (width === 3) store<f64>(c, load<f64>(c, 16) + f64x2.extract_lane(right, 0), 16);
}

/** Adds up to four rows of A times a panel to a tile of C. Missing rows repeat the first, and are not stored. */
function addTile(
  c: usize,
  cStride: usize,
  a: usize,
  aStride: usize,
  panel: usize,
  depth: i32,
  height: i32,
  width: i32,
  weight: f64,
): void {
  const row1 = height > 1 ? aStride : 0;
  const row2 = height > 2 ? aStride * 2 : 0;
  const row3 = height > 3 ? aStride * 3 : 0;
  let left0 = f64x2.splat(0);
  let right0 = left0;
  let left1 = left0;
  let right1 = left0;
  let left2 = left0;
  let right2 = left0;
  let left3 = left0;
  let right3 = left0;
  const end = a + 8 * depth;
  do {
    const left = v128.load(panel);
    const right = v128.load(panel, 16);
    let entry = v128.load_splat<f64>(a);
    left0 = f64x2.add(left0, f64x2.mul(entry, left));
    right0 = f64x2.add(right0, f64x2.mul(entry, right));
    entry = v128.load_splat<f64>(a + row1);
    left1 = f64x2.add(left1, f64x2.mul(entry, left));
    right1 = f64x2.add(right1, f64x2.mul(entry, right));
    entry = v128.load_splat<f64>(a + row2);
    left2 = f64x2.add(left2, f64x2.mul(entry, left));
    right2 = f64x2.add(right2, f64x2.mul(entry, right));
    entry = v128.load_splat<f64>(a + row3);
    left3 = f64x2.add(left3, f64x2.mul(entry, left));
    right3 = f64x2.add(right3, f64x2.mul(entry, right));
    a += 8;
    panel += PANEL_ROW;
  } while (a < end);
  const weights = f64x2.splat(weight);
  inline.always(addToRow(c, left0, right0, weights, width));
  if (height > 1) inline.always(addToRow(c + cStride, left1, right1, weights, width));
  if (height > 2) inline.always(addToRow(c + 2 * cStride, left2, right2, weights, width));
  if (height > 3) inline.always(addToRow(c + 3 * cStride, left3, right3, weights, width));
}

/** Adds A times the packed slab to C. */
function addSlab(c: usize, cStride: usize, a: usize, aStride: usize, rows: i32, columns: i32, weight: f64): void {
  for (let top = 0; top < rows; top += BAND_HEIGHT) {
    const bottom = min(top + BAND_HEIGHT, rows);
    for (let j = 0; j < columns; j += TILE) {
      const first = load<i32>(spans + 8 * (j / TILE));
      const depth = load<i32>(spans + 8 * (j / TILE), 4) - first;
      if (depth === 0) continue;
      const panel = panels + PANEL_SIZE * (j / TILE) + PANEL_ROW * first;
      for (let i = top; i < bottom; i += TILE) {
        addTile(
          c + cStride * i + 8 * j,
          cStride,
          a + aStride * i + 8 * first,
          aStride,
          panel,
          depth,
          rows - i,
          columns - j,
          weight,
        );
      }
    }
  }
}

/** C += weight · A · B, where A is rows × inner and B is inner × columns. */
export function addProduct(
  c: usize,
  cStride: usize,
  a: usize,
  aStride: usize,
  b: usize,
  bStride: usize,
  rows: i32,
  inner: i32,
  columns: i32,
  weight: f64,
): void {
  for (let left = 0; left < columns; left += SLAB_WIDTH) {
    const width = min(SLAB_WIDTH, columns - left);
    for (let k = 0; k < inner; k += SLAB_DEPTH) {
      for (let j = 0; j < width; j += TILE) {
        packPanel(j / TILE, b + bStride * k + 8 * (left + j), bStride, min(SLAB_DEPTH, inner - k), width - j);
      }
      addSlab(c + 8 * left, cStride, a + 8 * k, aStride, rows, width, weight);
    }
  }
}

// Sums of products of small blocks, with complex right factors. A vector holds the two parts of one entry, so blocks of
// any size fill the lanes. A term is 16 bytes: its weight, and the numbers of its left and right blocks.

const TERM_SIZE: usize = 16;

/** Adds (re + i·im), where each is a complex number, to an entry whose parts lie `gap` apart. */
function addToEntry(to: usize, gap: usize, re: v128, im: v128): void {
  store<f64>(to, load<f64>(to) + (f64x2.extract_lane(re, 0) - f64x2.extract_lane(im, 1)));
  store<f64>(to + gap, load<f64>(to + gap) + (f64x2.extract_lane(re, 1) + f64x2.extract_lane(im, 0)));
}

/** Up to four rows of one column of a sum. `height` and `isComplex` are constants wherever this is inlined. */
function addTermsToColumn(
  to: usize,
  toGap: usize,
  left: usize,
  leftGap: usize,
  right: usize,
  term: usize,
  end: usize,
  order: i32,
  width: i32,
  height: i32,
  isComplex: bool,
): void {
  const row: usize = 8 * order;
  let re0 = f64x2.splat(0);
  let im0 = re0;
  let re1 = re0;
  let im1 = re0;
  let re2 = re0;
  let im2 = re0;
  let re3 = re0;
  let im3 = re0;
  for (; term < end; term += TERM_SIZE) {
    const weight = v128.load_splat<f64>(term);
    let a = left + row * order * load<i32>(term, 8);
    let b = right + 16 * width * order * load<i32>(term, 12);
    const last = a + row;
    do {
      const entry = f64x2.mul(weight, v128.load(b));
      re0 = f64x2.add(re0, f64x2.mul(v128.load_splat<f64>(a), entry));
      if (height > 1) re1 = f64x2.add(re1, f64x2.mul(v128.load_splat<f64>(a + row), entry));
      if (height > 2) re2 = f64x2.add(re2, f64x2.mul(v128.load_splat<f64>(a + 2 * row), entry));
      if (height > 3) re3 = f64x2.add(re3, f64x2.mul(v128.load_splat<f64>(a + 3 * row), entry));
      if (isComplex) {
        const c = a + leftGap;
        im0 = f64x2.add(im0, f64x2.mul(v128.load_splat<f64>(c), entry));
        if (height > 1) im1 = f64x2.add(im1, f64x2.mul(v128.load_splat<f64>(c + row), entry));
        if (height > 2) im2 = f64x2.add(im2, f64x2.mul(v128.load_splat<f64>(c + 2 * row), entry));
        if (height > 3) im3 = f64x2.add(im3, f64x2.mul(v128.load_splat<f64>(c + 3 * row), entry));
      }
      a += 8;
      b += 16 * width;
    } while (a < last);
  }
  addToEntry(to, toGap, re0, im0);
  if (height > 1) addToEntry(to + 8 * width, toGap, re1, im1);
  if (height > 2) addToEntry(to + 16 * width, toGap, re2, im2);
  if (height > 3) addToEntry(to + 24 * width, toGap, re3, im3);
}

/**
 * Block n of C gains Σ weight · A[i] · B[j] over the terms from `starts[n]` up to `starts[n + 1]`. Blocks of A are
 * order × order, and the others order × width. The imaginary parts of a matrix lie a gap after its real ones, and A is
 * real if its gap is 0. `pairs` is room for a copy of B.
 */
export function addBlockSums(
  c: usize,
  cGap: usize,
  a: usize,
  aGap: usize,
  b: usize,
  bGap: usize,
  pairs: usize,
  terms: usize,
  starts: usize,
  count: i32,
  order: i32,
  width: i32,
): void {
  for (let at: usize = 0; at < bGap; at += 8) {
    v128.store(pairs + 2 * at, f64x2(load<f64>(b + at), load<f64>(b + bGap + at)));
  }
  for (let block = 0; block < count; block++) {
    const first = terms + TERM_SIZE * load<i32>(starts + 4 * block);
    const end = terms + TERM_SIZE * load<i32>(starts + 4 * block, 4);
    for (let top = 0; top < order; ) {
      const rest = order - top;
      const height = rest === 5 || rest === 6 ? 3 : min(rest, 4);
      const left = a + 8 * order * top;
      for (let j = 0; j < width; j++) {
        const to = c + 8 * ((block * order + top) * width + j);
        const right = pairs + 16 * j;
        if (aGap === 0) {
          if (height === 4)
            inline.always(addTermsToColumn(to, cGap, left, 0, right, first, end, order, width, 4, false));
          else if (height === 3)
            inline.always(addTermsToColumn(to, cGap, left, 0, right, first, end, order, width, 3, false));
          else addTermsToColumn(to, cGap, left, 0, right, first, end, order, width, height, false);
        } else if (height === 4)
          inline.always(addTermsToColumn(to, cGap, left, aGap, right, first, end, order, width, 4, true));
        else if (height === 3)
          inline.always(addTermsToColumn(to, cGap, left, aGap, right, first, end, order, width, 3, true));
        else addTermsToColumn(to, cGap, left, aGap, right, first, end, order, width, height, true);
      }
      top += height;
    }
  }
}
