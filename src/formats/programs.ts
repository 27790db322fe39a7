// The external programs, and the error for a missing one.
import { accessSync, constants } from 'node:fs';
import { delimiter, join } from 'node:path';
import { GravureError } from '../errors.js';

export type Program = 'ffmpeg' | 'pdftoppm' | 'heif-convert';

/** The longer side of a rendered PDF page, in pixels. It is fixed because a page can declare any size. */
export const STILL_SIDE = 2000;

const PACKAGES: Record<Program, string> = {
  ffmpeg: 'ffmpeg',
  pdftoppm: 'poppler-utils',
  'heif-convert': 'libheif-examples',
};

export function missingProgram(program: Program): GravureError {
  return new GravureError('missing_program', `This needs ${program}: install the package ${PACKAGES[program]}`);
}

/** True if the program is on the PATH. Does not run it. */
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
