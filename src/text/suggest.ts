// Finds "did you mean" suggestions for misspelled names.
import { distance } from 'fastest-levenshtein';

const sortLetters = (word: string): string => [...word].sort().join('');

function isTypo(typed: string, name: string): boolean {
  if (Math.abs(typed.length - name.length) > 2 || typed.length < 3) return false;
  const edits = distance(typed, name);
  if (edits === 2 && sortLetters(typed) === sortLetters(name)) return true;
  // In a short name, one different letter usually makes another word (`test` or `next` for `text`), not a typo.
  if (name.length < 5) return edits === 0 || (edits === 1 && typed.length !== name.length);
  return edits <= (name.length < 8 ? 1 : 2);
}

/** Returns the name that `typed` is most likely a typo of, if there is one. */
export function suggest(typed: string, names: Iterable<string>): string | undefined {
  const lower = typed.toLowerCase();
  const editsTo = (name: string): number => distance(lower, name.toLowerCase());
  return [...names].filter((name) => isTypo(lower, name.toLowerCase())).sort((a, b) => editsTo(a) - editsTo(b))[0];
}
