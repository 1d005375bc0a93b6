// AssemblyScript, compiled to WebAssembly by scripts/build.js. Addresses and strides are in bytes, and matrices are
// stored by rows. The layout follows Goto and van de Geijn (2008): a slab of B is copied into panels that stay in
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
