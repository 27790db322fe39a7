// The inner loops of SSIMULACRA 2 in SIMD. src/engine/worker/quality/ssimulacra2-loops.ts documents them.
// Offsets and lengths are in floats. Each loop may read and write up to three floats past the end of a row.

const BIAS: f32 = 0.0037930732552754493;
const CUBE_ROOT_OF_BIAS: f32 = 0.15595420054924863;
const SSIM_C2: f32 = 0.0009;
const RADIUS: usize = 4;
const ROWS: usize = 2 * RADIUS + 1;
const PLANES: usize = 6;

function get(at: usize): v128 {
  return v128.load(at << 2);
}

function put(at: usize, value: v128): void {
  v128.store(at << 2, value);
}

function times(value: v128, factor: f32): v128 {
  return f32x4.mul(value, f32x4.splat(factor));
}

function plus(value: v128, amount: f32): v128 {
  return f32x4.add(value, f32x4.splat(amount));
}

function square(value: v128): v128 {
  return f32x4.mul(value, value);
}

/** One step of Newton's method towards 1 / ∛x. */
function newtonStep(guess: v128, x: v128): v128 {
  return f32x4.sub(times(guess, 4.0 / 3), f32x4.mul(times(x, 1.0 / 3), square(square(guess))));
}

/** Approximates ∛x. The initial guess for 1 / ∛x comes from dividing the float's exponent by -3. */
function cubeRoot(x: v128): v128 {
  const guess = i32x4.sub(i32x4.splat(0x54a2fa8c), i32x4.mul(i32x4.shr_u(x, 16), i32x4.splat(0x5555)));
  return f32x4.mul(x, square(newtonStep(newtonStep(newtonStep(guess, x), x), x)));
}

function cone(red: v128, green: v128, blue: v128, ofRed: f32, ofBlue: f32): v128 {
  const light = f32x4.add(f32x4.add(times(red, ofRed), times(green, 1 - ofRed - ofBlue)), times(blue, ofBlue));
  return plus(cubeRoot(plus(light, BIAS)), -CUBE_ROOT_OF_BIAS);
}

export function toXyb(linear: usize, pitch: usize, width: usize, out: usize, channelPitch: usize): void {
  for (let x: usize = 0; x < width; x += 4) {
    const red = get(linear + x);
    const green = get(linear + pitch + x);
    const blue = get(linear + 2 * pitch + x);
    const long = cone(red, green, blue, 0.3, 0.078);
    const medium = cone(red, green, blue, 0.23, 0.078);
    const short = cone(red, green, blue, 0.24342269, 0.55180987);
    const y = times(f32x4.add(long, medium), 0.5);
    put(out + x, plus(times(f32x4.sub(long, medium), 7), 0.42));
    put(out + channelPitch + x, plus(y, 0.01));
    put(out + 2 * channelPitch + x, plus(f32x4.sub(short, y), 0.55));
  }
}

/** Applies the Gaussian kernel, given the centre value and the sum of the two neighbours at each distance. */
function gaussian(centre: v128, first: v128, second: v128, third: v128, fourth: v128): v128 {
  const near = f32x4.add(times(centre, 0.2646211054881986), times(first, 0.21292859201042227));
  const far = f32x4.add(times(third, 0.03601111465836439), times(fourth, 0.00941436780965374));
  return f32x4.add(f32x4.add(near, times(second, 0.10933537277746035)), far);
}

function pair(one: usize, other: usize): v128 {
  return f32x4.add(get(one), get(other));
}

function blurRow(from: usize, width: usize, out: usize): void {
  for (let x: usize = 0; x < width; x += 4) {
    const at = from + x;
    put(
      out + x,
      gaussian(get(at), pair(at - 1, at + 1), pair(at - 2, at + 2), pair(at - 3, at + 3), pair(at - 4, at + 4)),
    );
  }
}

export function blurAcross(row: usize, pitch: usize, width: usize, scratch: usize): void {
  for (let x: usize = 0; x < width; x += 4) {
    const reference = get(row + x);
    const distorted = get(row + pitch + x);
    put(scratch + x, f32x4.add(square(reference), square(distorted)));
    put(scratch + pitch + x, square(f32x4.sub(reference, distorted)));
  }
  blurRow(row, width, row + 2 * pitch);
  blurRow(row + pitch, width, row + 3 * pitch);
  blurRow(scratch, width, row + 4 * pitch);
  blurRow(scratch + pitch, width, row + 5 * pitch);
}

function blurDown(ring: usize, pitch: usize, width: usize, top: usize, out: usize): void {
  const step = PLANES * pitch;
  const r0 = ring + (top % ROWS) * step;
  const r1 = ring + ((top + 1) % ROWS) * step;
  const r2 = ring + ((top + 2) % ROWS) * step;
  const r3 = ring + ((top + 3) % ROWS) * step;
  const r4 = ring + ((top + 4) % ROWS) * step;
  const r5 = ring + ((top + 5) % ROWS) * step;
  const r6 = ring + ((top + 6) % ROWS) * step;
  const r7 = ring + ((top + 7) % ROWS) * step;
  const r8 = ring + ((top + 8) % ROWS) * step;
  for (let x: usize = 0; x < width; x += 4) {
    put(
      out + x,
      gaussian(get(r4 + x), pair(r3 + x, r5 + x), pair(r2 + x, r6 + x), pair(r1 + x, r7 + x), pair(r0 + x, r8 + x)),
    );
  }
}

function total(lanes: v128): f32 {
  const halves = f32x4.add(lanes, f32x4.shuffle(lanes, lanes, 2, 3, 0, 1));
  return f32x4.extract_lane(halves, 0) + f32x4.extract_lane(halves, 1);
}

export function sumErrors(ring: usize, pitch: usize, width: usize, top: usize, scratch: usize, sums: usize): void {
  for (let plane: usize = 0; plane < 4; plane++) {
    blurDown(ring + (2 + plane) * pitch, pitch, width, top, scratch + plane * pitch);
  }
  const centre = ring + ((top + RADIUS) % ROWS) * PLANES * pitch;
  const zero = f32x4.splat(0);
  let structures = zero;
  let ringings = zero;
  let blurs = zero;
  let structures4 = zero;
  let ringings4 = zero;
  let blurs4 = zero;
  for (let x: usize = 0; x < width; x += 4) {
    const isInside = i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(<i32>(width - x)));
    const referenceMean = get(scratch + x);
    const distortedMean = get(scratch + pitch + x);
    const shift = square(f32x4.sub(referenceMean, distortedMean));
    const variances = f32x4.sub(get(scratch + 2 * pitch + x), f32x4.add(square(referenceMean), square(distortedMean)));
    const dissimilarity = f32x4.div(f32x4.sub(get(scratch + 3 * pitch + x), shift), plus(variances, SSIM_C2));
    const structure = v128.and(
      f32x4.pmax(f32x4.sub(f32x4.add(shift, dissimilarity), f32x4.mul(shift, dissimilarity)), zero),
      isInside,
    );
    const referenceEdge = f32x4.abs(f32x4.sub(get(centre + x), referenceMean));
    const distortedEdge = f32x4.abs(f32x4.sub(get(centre + pitch + x), distortedMean));
    const edge = v128.and(f32x4.div(f32x4.sub(distortedEdge, referenceEdge), plus(referenceEdge, 1)), isInside);
    const ringing = f32x4.pmax(edge, zero);
    const blur = f32x4.sub(ringing, edge);
    structures = f32x4.add(structures, structure);
    ringings = f32x4.add(ringings, ringing);
    blurs = f32x4.add(blurs, blur);
    structures4 = f32x4.add(structures4, square(square(structure)));
    ringings4 = f32x4.add(ringings4, square(square(ringing)));
    blurs4 = f32x4.add(blurs4, square(square(blur)));
  }
  put(sums, f32x4(total(structures), total(ringings), total(blurs), total(structures4)));
  put(sums + 4, f32x4(total(ringings4), total(blurs4), 0, 0));
}
