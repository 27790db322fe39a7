// What the JPEG reader takes for stripes, which it would turn into moiré.
//
// It looks at the strongest coefficient of each block. Fine stripes count from 3×3 blocks on. Wide stripes count from
// 7×7 blocks on, because most photographs have smaller patches of them, which sharp's shrink-on-load treats no better.

/** A stripe of about 8 levels. The moiré of a weaker one does not show. */
const VISIBLE = 40;
/** At the lowest frequency, with its weight: a stripe of about 50 levels. Its overtones are fine stripes. */
const HARSH = 400;
const NEVER = 1e6;

export interface StripeRule {
  /** How much this frequency counts when the strongest of a block is looked for. */
  weight: number;
  /** The least weighted coefficients that make a block part of fine and of wide stripes. */
  fine: number;
  wide: number;
}

/** `frequency` is in half cycles a block: 2 is a stripe every 8 pixels, and 4 is one every 4. */
export function stripeRule(frequency: number): StripeRule {
  // Edges and textures are strongest at the lowest frequency, so stripes have to stand well above it.
  if (frequency < 2) return { weight: 1.5, fine: NEVER, wide: HARSH };
  return { weight: 1, fine: frequency === 2 ? NEVER : VISIBLE, wide: VISIBLE };
}
