import { FORMATS } from '../../build/formats/table.js';

const code = (text) => `\`${text}\``;

function row({ title, extensions, read, write, notes = '' }) {
  const written = write && `${write.maxSide.toLocaleString('en')} px a side${write.animation ? ', animated' : ''}`;
  return `| ${title} | ${extensions.map(code).join(' ')} | ${read ? 'Yes' : 'No'} | ${written ?? 'No'} | ${notes} |`;
}

/** The page with its first table made anew. The rest is written by hand. */
export function withFormats(page) {
  const table = [
    '| Format | Extensions | Read | Written | Notes |',
    '| --- | --- | --- | --- | --- |',
    ...FORMATS.map(row),
  ];
  return page.replace(/(^\|.*\n)+/m, `${table.join('\n')}\n`);
}
