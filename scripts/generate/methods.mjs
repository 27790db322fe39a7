// biome-ignore-all lint/suspicious/noTemplateCurlyInString: the text of template literal types
import { FAMILIES, namesOf } from '../../build/actions/catalogue.js';

/** Where a method's natural arguments are not its params one by one. */
const SIGNATURES = {
  derivatives: ['widths: readonly number[]', 'min: number, max: number, step?: number'],
  classes: ['...names: (string | readonly string[])[]'],
  controlsList: ["...list: ('nodownload' | 'nofullscreen' | 'noremoteplayback' | `${string}-${string}`)[]"],
  resize: [
    "width: number | `${number}%`, height?: number, background?: string, x?: 'left' | 'center' | 'right', y?: 'top' | 'center' | 'bottom'",
    'width: null, height: number',
  ],
  cropResize: ['width: number, height?: number', 'width: null, height: number'],
  focus: ['x: number, y: number', "x: 'auto' | 'faces'"],
};

/** These are a medium's true size in TypeScript. */
const PROPERTIES = ['width', 'height'];

function declare(definition) {
  const { summary, example, params } = definition;
  const plain = params.map(({ name, optional, type }) => `${name}${optional ? '?' : ''}: ${type}`).join(', ');
  const tags = params
    .filter(({ control }) => control.kind !== 'choice')
    .map(({ name, accepts }) => `@param ${name} ${accepts}`);
  const comment = (lines) =>
    ['/**', ...[summary, `In a URL: \`${example}\``, ...lines].map((line) => ` * ${line}`), ' */'].join('\n');
  return namesOf(definition).flatMap(
    (name) =>
      SIGNATURES[name]?.map((list) => `${comment([])}\n${name}(${list}): Medium;`) ??
      `${comment(tags)}\n${name}(${plain}): Medium;`,
  );
}

export function methods() {
  const definitions = Object.values(FAMILIES)
    .flat()
    .filter(({ name }) => !PROPERTIES.includes(name));
  return `// Generated from the action definitions by \`npm run generate\`.

export interface ActionMethods<Medium> {
${definitions.flatMap(declare).join('\n')}
}
`;
}

/** For `gravure/url`, which cannot carry the definitions. */
export function names() {
  const pairs = Object.values(FAMILIES)
    .flat()
    .filter(({ present }) => !present)
    .flatMap((definition) => namesOf(definition).map((name) => `${name}: '${definition.name}',`));
  return `// Generated from the action definitions by \`npm run generate\`.

/** The actions that an origin reads, by their names and aliases. */
export const URL_ACTIONS = {
${pairs.join('\n')}
} as const;
`;
}
