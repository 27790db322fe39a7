// What an action is: its definition, the canvas that it draws on, and the options that it can set.

import type { Axis, Point, Rect, Size } from '../geometry.js';
import type { Attributes } from '../text/element.js';
import type { Param, Value } from './params.js';
import type { Kernel, Rgba, Step } from './steps.js';

/** What crops keep in view: a point in fractions of the upright source, or what is found in its pixels. */
export type Focus = Point | 'auto' | 'faces';

/** The image so far, as an action sees it. Lengths are in 1x pixels. */
export interface Canvas extends Size {
  /** The size with its fractions, where the source is a vector. Ratios are taken from it. */
  readonly exact: Size;
  /** What empty space is filled with: transparent, or white where the output has no alpha. */
  readonly backdrop: Rgba;
  /** Whether fitting may make the image larger. */
  enlarge: boolean;
  add(step: Step): void;
  /** Says that the size is now what the action asked for, whatever the source's size. */
  fixSize(): void;
  /** What is left once a plain border is cut away. */
  contentBox(tolerance: number): Rect;
  /** Where a crop of this length starts, to keep the focus in view. The default is the chain's focus, or the centre. */
  cropStart(axis: Axis, length: number, focus?: 'faces'): number;
  /** A rectangle of this shape around the face at the focal point, or else the largest, if there is a face. */
  faceBox(shape: Size, padding: number): Rect | undefined;
  /** Lays a file over the image. Missing arguments come from `images.watermark`. */
  overlay(file?: string, position?: string, percent?: number): void;
}

export type Format = 'jpeg' | 'png' | 'webp' | 'avif' | 'gif' | 'mp4';

export type Chroma = '4:2:0' | '4:4:4';

/** Choices that hold for the whole chain, wherever they stand in it. The last one wins. */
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
  /** The name to save it under. Empty for the source's own. */
  download?: string;
}

export interface OverlayUse {
  /** Absent for the configured watermark. */
  file?: string;
  /** A plugin's code names the file, and not whoever wrote the action. */
  fixed?: boolean;
}

/** The widths of a srcset: a list, every `step` from `min` to below `max`, or a ladder chosen for the author. */
export type Widths = number[] | { min: number; max: number; step: number } | 'responsive';

/** What the actions so far say about the markup. */
export interface Presentation {
  /** The actions that go into the URL. */
  actions: Action[];
  attributes: Attributes;
  mode?: 'source' | 'text' | 'thumbnail';
  thumbnail?: 'page' | 'media' | 'default';
  widths?: Widths;
  picture?: boolean;
  /** Those that a `<picture>` offers, where they are not AVIF and WebP. */
  formats?: Format[];
  placeholder?: 'blur' | 'color';
  poster?: string;
  autoSizes?: boolean;
  aspectRatio?: boolean;
  retinaScale?: number;
  link?: { target: Presentation; lightbox?: { width?: number; height?: number } };
}

export type Args<P extends readonly Param[]> = { -readonly [I in keyof P]: P[I] extends Param<infer T> ? T : never };

/** Everything about one action. The parser, the builder, errors, the reference and the playground read it. */
export interface ActionDefinition<P extends readonly Param[] = readonly Param[]> {
  name: string;
  aliases?: string[];
  /** One sentence, in Markdown. */
  summary: string;
  /** A query string that shows the action. */
  example: string;
  params: P;
  /** The name and version of the plugin that it comes from. It is part of the cache key. */
  plugin?: string;
  /** Throws if the arguments do not fit together. */
  check?(args: Args<P>): void;
  /** The steps it stands for, if it changes pixels. */
  steps?(canvas: Canvas, args: Args<P>): void;
  /** The files that its steps lay over the image. */
  overlays?(args: Args<P>): OverlayUse[];
  /** Its choices, if it holds for the whole chain. */
  options?(args: Args<P>): Options;
  /** Its effect, if it changes only the markup. */
  present?(current: Presentation, args: Args<P>): Presentation;
}

/** A definition with checked arguments, defaults filled in. */
export interface Action {
  definition: ActionDefinition;
  args: Value[];
}

export function defineAction<const P extends readonly Param[]>(definition: ActionDefinition<P>): ActionDefinition {
  // Sound because the parser only ever calls a definition with what its own params returned.
  return definition as unknown as ActionDefinition;
}
