// Parses the density and language in a file name, and sorts file names.
import type { Languages } from './languages.js';

export const DENSITIES = [1, 2, 3, 4];

/** A parsed file name. `photo.fr@2x.jpg` has the stem `photo`, language `.fr`, density 2 and extension `.jpg`. */
export interface Name {
  stem: string;
  language: string;
  density: number;
  extension: string;
}

export function parseName(name: string, languages: Languages): Name {
  const dot = name.lastIndexOf('.');
  if (dot < 0) return { stem: name, language: '', density: 1, extension: '' };
  let rest = name.slice(0, dot);
  let density = 1;
  const takeDensity = (): void => {
    const match = /^(.+)@([2-4])x$/s.exec(rest);
    if (match) [rest, density] = [match[1] ?? '', Number(match[2])];
  };
  takeDensity();
  const language = rest.slice(languages.strip(rest).length);
  rest = languages.strip(rest);
  if (density === 1) takeDensity();
  return { stem: rest, language, density, extension: name.slice(dot) };
}

/** Returns the ways to write a name: `a.fr@2x.jpg` and `a@2x.fr.jpg`. */
export function nameVariants({ stem, language, density, extension }: Name): string[] {
  const at = density > 1 ? `@${density}x` : '';
  return [...new Set([stem + language + at + extension, stem + at + language + extension])];
}

/** True for another file's thumbnail, such as `a.mp4.thumb.png`. */
export const isThumbnailName = (name: string): boolean => /\.[^.]+\.thumb\.[^.]+$/.test(name);

let collator: Intl.Collator | undefined;

/** Compares numbers in names by value, so that `b2` sorts before `b10`. */
export function naturalOrder(a: string, b: string): number {
  collator ??= new Intl.Collator('en', { numeric: true });
  return collator.compare(a, b);
}

export const sortNaturally = (names: readonly string[]): string[] => names.toSorted(naturalOrder);
