// Runs the BlazeFace model on one square of an image.
import { readFile } from 'node:fs/promises';
import type { CompiledModel } from '@litertjs/core';
import { open, type Raster, toRaster } from '../../../formats/raster.js';
import { type Point, pixels } from '../../../geometry.js';
import { requireFacePackages } from '../../face-packages.js';
import { resized } from '../scale-on-load.js';
import { type LiteRt, loadLiteRt } from './litert.js';

/** The side of the model's input, in pixels. */
const INPUT = 192;
/** The model outputs a logit, a box and six landmarks for each cell of a `GRID` × `GRID` grid. */
const GRID = 48;
const VALUES_PER_CELL = 16;
/** The index of each x value within a cell's output. The y value follows it. */
const VALUE = { centre: 0, size: 2, rightEye: 4, leftEye: 6, mouth: 10 };

/** A square given by its centre and side, in image pixels. It may extend past the image's edges. */
export interface Square extends Point {
  side: number;
}

/** A detected face. The square spans from the eyebrows to the chin. */
export interface Detection extends Square {
  /** The clockwise tilt of the head, in radians. */
  roll: number;
  /** The model's confidence, from 0 to 1. */
  score: number;
}

let loading: Promise<{ liteRt: LiteRt; model: CompiledModel }> | undefined;

async function load(): Promise<{ liteRt: LiteRt; model: CompiledModel }> {
  const paths = requireFacePackages();
  const liteRt = await loadLiteRt(paths.runtime);
  return { liteRt, model: await liteRt.loadAndCompile(await readFile(paths.model), { accelerator: 'wasm' }) };
}

/** Builds the model's input: the square as RGB from -1 to 1, padded with grey outside the image. */
async function inputOf(image: Raster, { x, y, side }: Square): Promise<Float32Array<ArrayBuffer>> {
  const scale = INPUT / side;
  const [left, top] = [Math.max(0, Math.round(x - side / 2)), Math.max(0, Math.round(y - side / 2))];
  const width = Math.min(image.width, Math.round(x + side / 2)) - left;
  const height = Math.min(image.height, Math.round(y + side / 2)) - top;
  const input = new Float32Array(INPUT * INPUT * 3);
  if (width < 1 || height < 1) return input;
  const size = { width: pixels(width * scale), height: pixels(height * scale) };
  const { data } = await toRaster(resized(open(image).extract({ left, top, width, height }), size));
  const [startX, startY] = [Math.round((left - x) * scale + INPUT / 2), Math.round((top - y) * scale + INPUT / 2)];
  for (let row = Math.max(0, startY); row < Math.min(INPUT, startY + size.height); row++) {
    const offset = ((row - startY) * size.width - startX) * 3;
    for (let at = Math.max(0, startX) * 3; at < Math.min(INPUT, startX + size.width) * 3; at++)
      input[row * INPUT * 3 + at] = (data[offset + at] as number) / 127.5 - 1;
  }
  return input;
}

async function infer(input: Float32Array<ArrayBuffer>): Promise<{ values: Float32Array; logits: Float32Array }> {
  loading ??= load();
  const { liteRt, model } = await loading;
  const tensor = new liteRt.Tensor(input, [1, INPUT, INPUT, 3]);
  const outputs = await model.run(tensor);
  const [values, logits] = outputs.map((output) => output.toTypedArray()) as [Float32Array, Float32Array];
  for (const each of [tensor, ...outputs]) each.delete();
  return { values, logits };
}

/**
 * Detects faces in one square of an RGB image. Neighbouring cells report the same face, so the result has duplicates.
 */
export async function detect(image: Raster, view: Square, minScore: number): Promise<Detection[]> {
  const { values, logits } = await infer(await inputOf(image, view));
  const scale = view.side / INPUT;
  const detections: Detection[] = [];
  for (const [cell, logit] of logits.entries()) {
    const score = 1 / (1 + Math.exp(-logit));
    if (score < minScore) continue;
    const value = (index: number): number => values[cell * VALUES_PER_CELL + index] as number;
    const anchor = (index: number): number => ((index + 0.5) / GRID - 0.5) * view.side;
    const mouthToEyes = (axis: number): number =>
      (value(VALUE.rightEye + axis) + value(VALUE.leftEye + axis)) / 2 - value(VALUE.mouth + axis);
    detections.push({
      x: view.x + anchor(cell % GRID) + value(VALUE.centre) * scale,
      y: view.y + anchor(Math.floor(cell / GRID)) + value(VALUE.centre + 1) * scale,
      side: value(VALUE.size) * scale,
      roll: Math.atan2(mouthToEyes(0), -mouthToEyes(1)),
      score,
    });
  }
  return detections;
}
