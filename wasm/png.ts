// PNG's Paeth filter, sixteen bytes at a time.

function distance(a: v128, b: v128): v128 {
  return v128.or(i8x16.sub_sat_u(a, b), i8x16.sub_sat_u(b, a));
}

/** The Paeth predictor: whichever of the left, upper and upper left neighbours is nearest to left + upper - corner. */
function predicted(left: v128, upper: v128, corner: v128): v128 {
  const toLeft = distance(upper, corner);
  const toUpper = distance(left, corner);
  // The two differences add up if they have the same sign, and cancel otherwise.
  const sameSign = i8x16.eq(i8x16.ge_u(upper, corner), i8x16.ge_u(left, corner));
  const toCorner = v128.bitselect(i8x16.add_sat_u(toLeft, toUpper), distance(toLeft, toUpper), sameSign);
  const other = v128.bitselect(upper, corner, i8x16.le_u(toUpper, toCorner));
  return v128.bitselect(left, other, i8x16.le_u(toLeft, i8x16.min_u(toUpper, toCorner)));
}

/**
 * Filters an image. A row of zeros must precede `source`. Each output row starts with its filter type. Writes up to 15
 * bytes past the end.
 */
export function paeth(source: usize, stride: usize, rows: usize, channels: usize, out: usize): void {
  for (let y: usize = 0; y < rows; y++) {
    const row = source + y * stride;
    const to = out + y * (stride + 1) + 1;
    store<u8>(to - 1, 4);
    for (let at: usize = 0; at < channels; at++) store<u8>(to + at, load<u8>(row + at) - load<u8>(row + at - stride));
    for (let at = channels; at < stride; at += 16) {
      const here = row + at;
      const guess = predicted(
        v128.load(here - channels),
        v128.load(here - stride),
        v128.load(here - stride - channels),
      );
      v128.store(to + at, i8x16.sub(v128.load(here), guess));
    }
  }
}
