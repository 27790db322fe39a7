// Formats text as comments for the generated files. Biome does not wrap comments.

/** Leaves room for the indentation and the comment marker within 120 columns. */
const WIDTH = 100;

/** Splits text into lines at spaces. A `code span` is never split. */
export function wrap(text) {
  const lines = [];
  for (const word of text.match(/(?:`[^`]*`|\S)+/g) ?? []) {
    const fits = lines.length > 0 && `${lines.at(-1)} ${word}`.length <= WIDTH;
    lines.push(fits ? `${lines.pop()} ${word}` : word);
  }
  return lines;
}

/** Returns a JSDoc comment with these lines. */
export const docComment = (lines) =>
  lines.length === 1 ? `/** ${lines[0]} */` : ['/**', ...lines.map((line) => ` * ${line}`.trimEnd()), ' */'].join('\n');
