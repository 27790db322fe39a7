// What the readers of Astro, Svelte and Vue components share.
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type { WrittenAttribute, WrittenTag } from '../../../markup/documents/edit-tags.js';

/** Finds the tags of a component with the compiler that the project has in `root`. Without one there are none. */
export type ComponentReader = (code: string, root: string) => Promise<WrittenTag[]>;

/** Loads the first of the modules that is installed. `through` is a tool that brings it, and may keep it to itself. */
export function installed<Module>(root: string, through: string, ...names: string[]): Module | undefined {
  const resolve = (from: string, name: string): string[] => {
    try {
      return [createRequire(from).resolve(name)];
    } catch {
      return [];
    }
  };
  const project = join(root, 'package.json');
  const [from = project] = resolve(project, `${through}/package.json`);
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
