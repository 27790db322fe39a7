// The external programs, and what to say when one is missing.
import { accessSync, constants } from 'node:fs';
import { delimiter, join } from 'node:path';
import { GravureError } from '../errors.js';

export type Program = 'ffmpeg' | 'pdftoppm' | 'heif-convert';

/** The longer side of a PDF page as an image. Fixed, because a page can state any size. */
export const STILL_SIDE = 2000;

const PACKAGES: Record<Program, string> = {
  ffmpeg: 'ffmpeg',
  pdftoppm: 'poppler-utils',
  'heif-convert': 'libheif-examples',
};

export function missingProgram(program: Program): GravureError {
  return new GravureError('missing_program', `This needs ${program}: install the package ${PACKAGES[program]}`);
}

/** Whether a program is on the PATH. It is looked for, not run. */
export function isInstalled(program: Program): boolean {
  const name = process.platform === 'win32' ? `${program}.exe` : program;
  return (process.env.PATH ?? '').split(delimiter).some((folder) => {
    try {
      accessSync(join(folder, name), constants.X_OK);
      return true;
    } catch {
      return false;
    }
  });
}
