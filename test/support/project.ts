// The `Project` that the site generator plugins share, for tests that run no generator.
import { join, resolve } from 'node:path';
import { onTestFinished } from 'vitest';
import { Project } from '../../src/integrations/generators/project.js';

/** Creates a project. Its `rewrite` resolves links as if they were in `page.md`, and adds `rules` to each link. */
export function projectIn(root, { responsive, log = () => undefined, ...rules } = {}) {
  const project = new Project({ root, building: true, responsive, log });
  onTestFinished(() => project.close());
  const [file, places] = [join(root, 'page.md'), (path) => [resolve(root, path)]];
  const linkOf = (destination) => ({ file, destination, base: '/', places, ...rules });
  return { project, rewrite: (run) => project.rewrite(linkOf, run) };
}
