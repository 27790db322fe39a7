import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { expect, test } from 'vitest';
import { BUILT_IN } from '../../src/actions/catalogue.js';
import { callAction, definitionOf, parseActions } from '../../src/actions/parse.js';
import { PROJECT } from '../support/site.js';

const declarations = readFileSync(join(PROJECT, 'src/markup/methods.ts'), 'utf8');
const examples = [...declarations.matchAll(/In a URL: `(.*)`[^@]*(?:@param .*[^@]*)*@example\n +\* (.*)/g)].map(
  ([, query, code]) => [code, query],
);

/** Runs example code on a stand-in for a medium, and returns the actions that it calls. */
function actionsCalledBy(code) {
  const actions = [];
  const method =
    (name) =>
    (...args) => {
      actions.push(callAction(definitionOf(name, BUILT_IN), args));
      return medium;
    };
  const medium = new Proxy({}, { get: (_, name) => method(name) });
  runInNewContext(code, { medium });
  return actions;
}

test('every builder method has an example', () => {
  expect(examples).toHaveLength(declarations.match(/\): Medium;/g).length);
});

test.each(examples)('%s is the same as %s', (code, query) => {
  expect(actionsCalledBy(code)).toEqual(parseActions(query, BUILT_IN));
});
