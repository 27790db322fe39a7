// Locates the optional packages for face detection. The server only resolves their paths; a worker loads them.
import { GravureError } from '../errors.js';
import { packageRequire } from '../runtime/package-files.js';

export interface FacePackages {
  /** The path of LiteRT's entry point. */
  runtime: string;
  /** The path of the BlazeFace model. */
  model: string;
}

export const FACE_INSTALL = 'npm install @litertjs/core @mediapipe/face_detection';

let found: FacePackages | null | undefined;

/** The result is cached, so that a URL's version stays the same while the process runs. */
function facePackages(): FacePackages | null {
  if (found !== undefined) return found;
  const { resolve } = packageRequire;
  try {
    found = {
      runtime: resolve('@litertjs/core'),
      model: resolve('@mediapipe/face_detection/face_detection_full_range.tflite'),
    };
  } catch {
    found = null;
  }
  return found;
}

export const canFindFaces = (): boolean => facePackages() !== null;

export function requireFacePackages(): FacePackages {
  const packages = facePackages();
  if (packages) return packages;
  throw new GravureError(
    'missing_program',
    `Face detection needs two optional packages. Install them, and restart Gravure: ${FACE_INSTALL}`,
  );
}
