// Generates the table of actions that the PHP client validates arguments with.
import { BUILT_IN, namesOf } from '../../build/actions/catalogue.js';

const quoted = (text) => `'${text.replace(/[\\']/g, '\\$&')}'`;
/** Words to try on each parameter's parser, in addition to the options that it lists. */
const CANDIDATE_WORDS = ['auto', 'faces', 'true', 'false', 'on', 'off', 'yes', 'no', '0', '1', 'center', 'jpg', 'jpeg'];

/** Returns a regular expression for the values that a parameter accepts, other than numbers. */
function wordsOf({ control, parse }) {
  if (control.kind === 'text') return '.+';
  if (control.kind === 'colour') return '(0x|#)?([0-9a-f]{3}){1,2}|transparent|white|black';
  const words = [...new Set([...(control.options ?? []), ...CANDIDATE_WORDS])].filter(
    (word) => parse(word) !== undefined,
  );
  const named = control.kind === 'number' ? words.filter((word) => !/\d/.test(word)) : words;
  return [...named, ...(parse('50%') ? ['[1-9][0-9]{0,2}%'] : [])].join('|');
}

function paramOf(param) {
  const { control, optional = false, parse } = param;
  const fractions = control.kind === 'number' && parse(String((control.min + control.max) / 2 + 0.01)) !== undefined;
  const range =
    control.kind === 'number' ? `, 'min' => ${control.min}, 'max' => ${control.max}, 'fractions' => ${fractions}` : '';
  return `['optional' => ${optional}, 'words' => ${quoted(`/^(${wordsOf(param)})$/`)}${range}]`;
}

export function actionTable() {
  const rows = [...new Set(BUILT_IN.values())].flatMap((definition) =>
    namesOf(definition).map((name) => {
      const fields = `'name' => '${definition.name}', 'pixels' => ${!definition.present}`;
      const params = definition.params.map((param) => `\n        ${paramOf(param)},`).join('');
      return `    '${name.toLowerCase()}' => [${fields}, 'params' => [${params}${params && '\n    '}]],`;
    }),
  );
  return `<?php\n// Generated from the action definitions by \`npm run generate\`.\n\nreturn [\n${rows.join('\n')}\n];\n`;
}
