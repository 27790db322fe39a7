// The thresholds by which the JPEG reader detects stripes, which it would turn into moiré.
//
// The reader looks at the strongest coefficient of each block. Fine stripes count once they cover 3×3 blocks. Wide
// stripes must cover 7×7, because most photographs have smaller patches of them, and sharp's shrink-on-load handles
// those no better.

/** The coefficient of a stripe of about 8 levels. Weaker stripes cause no visible moiré. */
const MIN_VISIBLE = 40;
/** The weighted coefficient of a stripe of about 50 levels at the lowest frequency. Its harmonics are fine stripes. */
const MIN_HIGH_CONTRAST = 400;
const NEVER = 1e6;

export interface StripeRule {
  /** The weight of this frequency when finding a block's strongest coefficient. */
  weight: number;
  /** The minimum weighted coefficient for a block to count as fine stripes, and as wide stripes. */
  fine: number;
  wide: number;
}

/** `frequency` is in half cycles per block: 2 is a stripe every 8 pixels, and 4 is a stripe every 4. */
export function stripeRule(frequency: number): StripeRule {
  // Edges and textures are strongest at the lowest frequency, so it is weighted up: stripes must clearly exceed it.
  if (frequency < 2) return { weight: 1.5, fine: NEVER, wide: MIN_HIGH_CONTRAST };
  return { weight: 1, fine: frequency === 2 ? NEVER : MIN_VISIBLE, wide: MIN_VISIBLE };
}
