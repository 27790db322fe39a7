// Shared code for reading the tags of Astro, Svelte and Vue components.
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type { WrittenAttribute, WrittenTag } from '../../../markup/documents/edit-tags.js';

/** Finds a component's tags with the compiler that is installed in `root`. Returns none if there is no compiler. */
export type ComponentReader = (code: string, root: string) => Promise<WrittenTag[]>;

/**
 * Loads the first of `names` that is installed. They are resolved from the package `tool` if it is installed, because
 * they may be nested dependencies that the project cannot resolve itself.
 */
export function loadInstalled<Module>(root: string, tool: string, ...names: string[]): Module | undefined {
  const resolve = (from: string, name: string): string[] => {
    try {
      return [createRequire(from).resolve(name)];
    } catch {
      return [];
    }
  };
  const project = join(root, 'package.json');
  const [from = project] = resolve(project, `${tool}/package.json`);
  const [path] = names.flatMap((name) => resolve(from, name));
  return path === undefined ? undefined : createRequire(from)(path);
}

/** A start tag ends at the first `>` after its last attribute. */
export function tagAt(
  code: string,
  start: number,
  name: string,
  attributes: WrittenAttribute[],
  parent = '',
): WrittenTag {
  const end = code.indexOf('>', attributes.at(-1)?.end ?? start) + 1;
  return { name, attributes, inPicture: parent === 'picture', start, end };
}
