// The types that define an action: its definition, the canvas that it draws on, and the options that it can set.

import type { Axis, Point, Rect, Size } from '../geometry.js';
import type { Attributes } from '../text/element.js';
import type { Param, Value } from './params.js';
import type { Kernel, Rgba, Step } from './steps.js';

/** What crops keep in view: a point (as fractions of the upright source), or a subject detected in the pixels. */
export type Focus = Point | 'auto' | 'faces';

/** The image after the previous actions. An action adds its steps here. Lengths are in 1x pixels. */
export interface Canvas extends Size {
  /** The size before rounding, which differs only for a vector source. Use it to compute aspect ratios. */
  readonly exact: Size;
  /** The fill colour for empty space: transparent, or white if the output has no alpha. */
  readonly backdrop: Rgba;
  /** True if fitting the image into a box may enlarge it. */
  enlarge: boolean;
  add(step: Step): void;
  /** Marks the current size as set exactly by the action, independent of the source's size. */
  fixSize(): void;
  /** Returns the rectangle that remains after a plain border is removed. */
  contentBox(tolerance: number): Rect;
  /**
   * Returns where a crop of this length must start to keep the focus in view. The default is the chain's focus, or else
   * the centre.
   */
  cropStart(axis: Axis, length: number, focus?: 'faces'): number;
  /**
   * Returns a crop with the aspect ratio of `shape` around the face at the focal point, or else around the largest
   * face. Returns undefined if there is no face.
   */
  faceBox(shape: Size, padding: number): Rect | undefined;
  /** Draws a file on top of the image. Missing arguments default to the `images.watermark` settings. */
  overlay(file?: string, position?: string, percent?: number): void;
}

export type Format = 'jpeg' | 'png' | 'webp' | 'avif' | 'gif' | 'mp4';

export type Chroma = '4:2:0' | '4:4:4';

/** Options that apply to the whole chain, wherever their action appears in it. The last value wins. */
export interface Options {
  format?: Format | 'auto';
  quality?: number | 'auto';
  effort?: number;
  progressive?: boolean;
  lossless?: boolean;
  chroma?: Chroma | 'auto';
  colours?: number;
  maxBytes?: number;
  kernel?: Kernel;
  focus?: Focus;
  dpr?: number;
  atWidth?: number;
  frame?: number;
  page?: number;
  upright?: boolean;
  cache?: boolean;
  /** The file name for the download. An empty string means the source's name. */
  download?: string;
}

/** A file that an action draws on top of the image. */
export interface OverlayUse {
  /** Undefined for the configured watermark. */
  file?: string;
  /** True if a plugin's code chose the file, and not the author of the URL or page. */
  fixed?: boolean;
}

/** The widths of a srcset: a list, a range from `min` to below `max`, or the standard widths of `responsive`. */
export type Widths = number[] | { min: number; max: number; step: number } | 'responsive';

/** The markup settings that the actions so far have produced. */
export interface Presentation {
  /** The actions that go into the URL. */
  actions: Action[];
  attributes: Attributes;
  mode?: 'source' | 'text' | 'thumbnail';
  thumbnail?: 'page' | 'media' | 'default';
  widths?: Widths;
  picture?: boolean;
  /** The formats that a `<picture>` offers. The default is AVIF and WebP. */
  formats?: Format[];
  placeholder?: 'blur' | 'color';
  poster?: string;
  autoSizes?: boolean;
  aspectRatio?: boolean;
  retinaScale?: number;
  link?: { target: Presentation; lightbox?: { width?: number; height?: number } };
}

/** The tuple of parsed values for a list of parameters. */
export type Args<P extends readonly Param[]> = { -readonly [I in keyof P]: P[I] extends Param<infer T> ? T : never };

/** Defines one action. The parser, the builder, error messages, the manual and the playground all read it. */
export interface ActionDefinition<P extends readonly Param[] = readonly Param[]> {
  name: string;
  aliases?: string[];
  /** A short description for users, in Markdown. It is shown in the manual, the editor and the playground. */
  summary: string;
  /** A query string that demonstrates the action. */
  example: string;
  params: P;
  /** The name and version of the plugin that defines the action. It is part of the cache key. */
  plugin?: string;
  /** Throws if the combination of arguments is invalid. */
  check?(args: Args<P>): void;
  /** For an action that changes pixels: adds its steps to the canvas. */
  steps?(canvas: Canvas, args: Args<P>): void;
  /** Returns the files that the steps draw on top of the image. */
  overlays?(args: Args<P>): OverlayUse[];
  /** For an action that applies to the whole chain: returns the options that it sets. */
  options?(args: Args<P>): Options;
  /** For an action that changes only the markup: returns the new presentation. */
  present?(current: Presentation, args: Args<P>): Presentation;
}

/** A definition with validated arguments. Defaults are filled in. */
export interface Action {
  definition: ActionDefinition;
  args: Value[];
}

/** Infers the argument types of a definition's callbacks from its `params`. */
export function defineAction<const P extends readonly Param[]>(definition: ActionDefinition<P>): ActionDefinition {
  // The cast is safe: the parser only calls a definition with values that its own params returned.
  return definition as unknown as ActionDefinition;
}
