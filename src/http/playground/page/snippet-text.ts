// Writes the current file and actions as Markdown, Twig, JavaScript and sidecar YAML.
import { type Catalogue, encodePath, type Param } from './api.js';
import { type Action, queryOf, trimmed } from './query.js';

/** On a medium in JavaScript these are read-only properties, so the actions of these names go through `with()`. */
const MEDIUM_PROPERTIES = new Set(['width', 'height']);

const EXTENSIONS: Record<string, string> = {
  'image/jpeg': 'jpg',
  'image/png': 'png',
  'image/webp': 'webp',
  'image/avif': 'avif',
  'image/gif': 'gif',
  'video/mp4': 'mp4',
};

/** `1.50` is not written as a number, because as text it would come back as `1.5`. */
const isNumber = (arg: string): boolean => /^-?[\d.]+$/.test(arg) && String(Number(arg)) === arg;

const twigString = (text: string): string => `'${text.replace(/['\\]/g, '\\$&')}'`;
const twigValue = (arg: string): string => (isNumber(arg) ? arg : arg ? twigString(arg) : 'null');
const yamlValue = (arg: string): string => (isNumber(arg) || /^[a-z][\w-]*$/i.test(arg) ? arg : JSON.stringify(arg));
const jsString = (text: string): string => (/['\\\p{C}]/u.test(text) ? JSON.stringify(text) : `'${text}'`);

function jsValue(arg: string, param: Param | undefined): string {
  if (arg === '') return 'undefined';
  return isNumber(arg) && param?.control.kind !== 'colour' ? arg : jsString(arg);
}

function jsCall(action: Action): string {
  const { name, params } = action.definition;
  if (MEDIUM_PROPERTIES.has(name)) return `.with(${jsString(queryOf([action]))})`;
  const values = trimmed(action.args).map((arg, index) => jsValue(arg, params[index]));
  return `.${name}(${values.join(', ')})`;
}

/** A module that writes the result, of the type `mime`, to a file. It is run in the folder that is served. */
export function javascriptOf(file: string, actions: Action[], mime: string, { env, remote }: Catalogue): string {
  const [, stem = '', extension = ''] = /([^/]*?)(?:\.([^./]*))?$/.exec(file) ?? [];
  const output = `${stem}-edited.${EXTENSIONS[mime] ?? extension}`;
  const medium = [`gravure.media[${jsString(`/${file}`)}]`, ...actions.map(jsCall)].join(
    actions.length > 1 ? '\n  ' : '',
  );
  return [
    "import { createGravure } from 'gravure';",
    '',
    `const gravure = createGravure({ root: '.'${env ? `, env: ${jsString(env)}` : ''} }); // your media folder`,
    `const medium = ${remote ? `await gravure.ready(() => ${medium})` : medium};`,
    `await medium.toFile(${jsString(output)});`,
    'await gravure.close();',
  ].join('\n');
}

export function markdownOf(file: string, actions: Action[]): string {
  const path = `/${encodePath(file).replace(/[()]/g, '\\$&')}`;
  return `![](${[path, queryOf(actions)].filter(Boolean).join('?')})`;
}

export function twigOf(file: string, actions: Action[]): string {
  const calls = actions.map(
    ({ definition, args }) => `.${definition.name}(${trimmed(args).map(twigValue).join(', ')})`,
  );
  return `{{ media[${twigString(`/${file}`)}]${calls.join('')}.html }}`;
}

export function sidecarOf(actions: Action[]): string {
  const focus = trimmed(actions.findLast(({ definition }) => definition.name === 'focus')?.args ?? []);
  const filters = actions.filter(({ definition }) => !definition.markup && definition.name !== 'focus');
  return [
    ...(focus.length > 0 ? [`focus: ${focus.length > 1 ? `[${focus.join(', ')}]` : focus}`] : []),
    ...(filters.length > 0 ? ['image:', '  filters:', '    default:'] : []),
    ...filters.map(
      ({ definition, args }) => `      - [${[definition.name, ...trimmed(args).map(yamlValue)].join(', ')}]`,
    ),
  ].join('\n');
}
