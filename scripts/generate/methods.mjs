// Generates the builder's method declarations, and the list of action names for `gravure/url`.
// biome-ignore-all lint/suspicious/noTemplateCurlyInString: the text of template literal types
import { BUILT_IN, FAMILIES, namesOf } from '../../build/actions/catalogue.js';
import { readQuery } from '../../build/actions/parse.js';
import { docComment, wrap } from './comments.mjs';

/**
 * The overloads of methods whose arguments do not map one to one to the action's params. Each is a signature and,
 * if the action's own example does not fit that signature, another example.
 */
const OVERLOADS = {
  derivatives: [['widths: readonly number[]'], ['min: number, max: number, step?: number', 'derivatives=320,1600,300']],
  classes: [['...names: (string | readonly string[])[]']],
  controlsList: [["...list: ('nodownload' | 'nofullscreen' | 'noremoteplayback' | `${string}-${string}`)[]"]],
  resize: [
    [
      "width: number | `${number}%`, height?: number, background?: string, x?: 'left' | 'center' | 'right', y?: 'top' | 'center' | 'bottom'",
    ],
    ['width: null, height: number', 'resize=,200'],
  ],
  cropResize: [['width: number, height?: number'], ['width: null, height: number', 'cropResize=,160']],
  focus: [['x: number, y: number'], ["x: 'auto' | 'faces'", 'focus=faces&cropZoom=120,200']],
};

/** These actions have no method, because `medium.width` and `medium.height` are read-only properties. */
const PROPERTIES = ['width', 'height'];

/** Converts the text of one argument to JavaScript. */
function argumentCode(text, param) {
  if (text === '') return 'null';
  if (param?.type.startsWith('boolean')) return String(text === '1');
  return /^-?[\d.]+$/.test(text) ? text : `'${text}'`;
}

/** Converts an action from a query string to a method call. */
function callCode({ definition: { name, params }, text }, method = name) {
  if (text === '' || text.startsWith('[')) return `.${method}(${text.replaceAll(',', ', ')})`;
  // In the examples, a comma that is followed by a space is part of the text, as in `text` and `sizes`.
  const args = text.split(/,(?! )/).map((part, index) => argumentCode(part, params[index]));
  return `.${method}(${args.join(', ')})`;
}

function paramTag({ name, accepts, fallback }) {
  return `@param ${name} ${accepts}${(fallback ?? '') === '' ? '' : ` (default ${fallback})`}`;
}

/** `method` is the action's name or one of its aliases. */
function declare(definition, method, signature, example = definition.example) {
  const calls = readQuery(example, BUILT_IN).written.map((each) =>
    callCode(each, each.definition === definition ? method : undefined),
  );
  // A choice needs no tag, because its type lists the values. An overload gets tags only for params that it takes as
  // is.
  const hasTag = ({ name, control, greedy }) =>
    control.kind !== 'choice' &&
    (OVERLOADS[method] ? !greedy && new RegExp(`\\b${name}\\??: (number|string)`).test(signature) : true);
  const comment = docComment([
    ...wrap(definition.summary),
    '',
    `In a URL: \`${example}\``,
    '',
    ...definition.params.filter(hasTag).map(paramTag),
    '@example',
    `medium${calls.join('')}`,
  ]);
  return `${comment}\n${method}(${signature}): Medium;`;
}

function declarationsOf(definition) {
  const plain = definition.params
    .map(({ name, optional, type }) => `${name}${optional ? '?' : ''}: ${type}`)
    .join(', ');
  return namesOf(definition).flatMap((method) =>
    (OVERLOADS[method] ?? [[plain]]).map((overload) => declare(definition, method, ...overload)),
  );
}

export function methods() {
  const definitions = Object.values(FAMILIES)
    .flat()
    .filter(({ name }) => !PROPERTIES.includes(name));
  return `// Generated from the action definitions by \`npm run generate\`.

/** One method for each action. A method does not change the object: it returns a new one with the action added. */
export interface ActionMethods<Medium> {
${definitions.flatMap(declarationsOf).join('\n')}
}
`;
}

/** `gravure/url` runs in browsers, so it gets a list of names instead of the whole definitions. */
export function names() {
  const pairs = Object.values(FAMILIES)
    .flat()
    .filter(({ present }) => !present)
    .flatMap((definition) => namesOf(definition).map((name) => `${name}: '${definition.name}',`));
  return `// Generated from the action definitions by \`npm run generate\`.

/** The actions that an origin accepts in a URL. Maps each name and alias to the action's main name. */
export const URL_ACTIONS = {
${pairs.join('\n')}
} as const;
`;
}
