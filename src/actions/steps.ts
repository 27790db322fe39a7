// The primitive steps that actions expand to. They are plain data, to be hashed for the cache key and sent to workers.
import type { Point, Rect, Size } from '../geometry.js';

export type Triple = [number, number, number];

/** Red, green, blue and alpha, each 0 to 255. */
export type Rgba = [number, number, number, number];

export const KERNELS = ['lanczos3', 'lanczos2', 'mitchell', 'cubic', 'linear', 'nearest'] as const;
export type Kernel = (typeof KERNELS)[number];

/** Each operation rounds down and clamps to 0–255, as PHP's GD library does. Alpha is not changed. */
export type ColourOperation =
  | { kind: 'linear'; scale: number; offset: Triple }
  | { kind: 'matrix'; rows: [Triple, Triple, Triple] }
  | { kind: 'gamma'; value: number }
  /** Maps grey levels to a gradient from black through `colour` to white. The level `at` becomes `colour`. */
  | { kind: 'ramp'; at: number; colour: Triple }
  | { kind: 'threshold'; level: number };

export type Step =
  | ({ op: 'extract' } & Rect)
  | ({ op: 'resize'; kernel?: Kernel } & Size)
  /** Puts the image at `left`, `top` on a canvas of this size. */
  | ({ op: 'pad'; background: Rgba } & Rect)
  /** Mirrors left to right if `mirror` is set, then rotates clockwise by `turns` × 90°. */
  | { op: 'orient'; mirror: boolean; turns: number }
  /** Rotates counter-clockwise. */
  | { op: 'rotate'; degrees: number; background: Rgba }
  | { op: 'colour'; operations: ColourOperation[] }
  | { op: 'convolve'; kernel: number[]; divisor: number; offset: number }
  | { op: 'blur'; sigma: number }
  | { op: 'unsharp'; sigma: number }
  | { op: 'median'; size: number }
  | { op: 'normalize' }
  | { op: 'pixelate'; size: number }
  | { op: 'flatten'; background: Rgba }
  | { op: 'opacity'; factor: number }
  | { op: 'round'; radius: number }
  /** `overlay` is the hash of the overlay's bytes. */
  | ({ op: 'composite'; overlay: string } & Rect)
  /** `anchor` is the position as fractions of the image. `share` is the font size as a fraction of its height. */
  | { op: 'text'; text: string; anchor: Point; share: number; colour: Rgba }
  | { op: 'plugin'; name: string; args: unknown[] };

export type StepOf<Op extends Step['op']> = Extract<Step, { op: Op }>;

export const WHITE: Rgba = [255, 255, 255, 255];
export const TRANSPARENT: Rgba = [255, 255, 255, 0];
