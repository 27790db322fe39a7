// A site generator's project, with no tool around it.
import { join, resolve } from 'node:path';
import { onTestFinished } from 'vitest';
import { Project } from '../../src/integrations/generators/project.js';

/** `rewrite` is for `page.md` at the top of the root. `rules` are added to each link. */
export function projectIn(root, { responsive, log = () => undefined, ...rules } = {}) {
  const project = new Project({ root, building: true, responsive, log });
  onTestFinished(() => project.close());
  const [file, places] = [join(root, 'page.md'), (path) => [resolve(root, path)]];
  const linkOf = (destination) => ({ file, destination, base: '/', places, ...rules });
  return { project, rewrite: (run) => project.rewrite(linkOf, run) };
}
