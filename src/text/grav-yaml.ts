// Parses the non-standard YAML that Grav accepts, by repairing each line that fails to parse.
import { GravureError } from '../errors.js';
import { parseYaml, type YamlFile } from './yaml.js';

/** Each repair parses the whole text again. This limits the total work, so a longer text gets fewer repairs. */
const MAX_REPARSED_CHARACTERS = 100_000;
const KEY = /^("[^"]*"|'[^']*'|[^\s"'[{#].*?):(?:[ \t]+|$)/;
/** Standard YAML does not allow an unquoted value to start with one of these characters. */
const RESERVED = /^[@`%]/;

const quoted = (text: string): string => `'${text.replaceAll("'", "''")}'`;

function repairValue(written: string): string {
  if (/^[[{]/.test(written)) {
    const part = /"[^"]*"|'[^']*'|(?<=[[{,:]\s*)[@`%][^,\]}:]*/g;
    return written.replace(part, (each) => (RESERVED.test(each) ? quoted(each.trim()) : each));
  }
  if (/^'.*'\s*$/.test(written)) return quoted(written.trimEnd().slice(1, -1).replaceAll("''", "'"));
  // Keep the backslash of an unknown escape sequence as a literal character.
  if (written.startsWith('"'))
    return written.replace(/\\(.)/g, (all, next) => (/["\\/nrtu]/.test(next) ? all : `\\${all}`));
  const value = written.replace(/\s#.*/, '').trimEnd();
  return /^[@`%*,?-]|:(\s|$)/.test(value) ? quoted(value) : written;
}

function repairLine(line: string): string {
  const [, indent = '', rest = ''] = /^(\s*(?:-\s+)*)(.*)$/.exec(line) ?? [];
  const [whole, key] = KEY.exec(rest) ?? [];
  if (whole === undefined || key === undefined) return indent + repairValue(rest);
  return `${indent}${RESERVED.test(key) ? quoted(key) : key}: ${repairValue(rest.slice(whole.length))}`.trimEnd();
}

export function parseGravYaml(text: string, file: string, firstLine = 1): YamlFile {
  let current = text;
  for (let reparsed = 0; ; reparsed += text.length) {
    try {
      return parseYaml(current, file, firstLine, { firstKeyWins: true });
    } catch (error) {
      if (!(error instanceof GravureError) || reparsed > MAX_REPARSED_CHARACTERS) throw error;
      const withoutTabs = current.replace(/^[ \t]*\t/gm, (indent) => indent.replaceAll('\t', '    '));
      const lines = withoutTabs.split('\n');
      const at = Number(error.details.line) - firstLine;
      const line = lines[at] ?? '';
      const repaired = line.length > 2000 || line.includes('\u00a0') ? line.trimEnd() : repairLine(line);
      if (withoutTabs === current && repaired === line.trimEnd()) throw error;
      current = withoutTabs === current ? lines.with(at, repaired).join('\n') : withoutTabs;
    }
  }
}
