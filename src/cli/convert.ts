// `gravure convert`: applies actions to files.
import { existsSync } from 'node:fs';
import { constants } from 'node:os';
import { parseOnlyActions } from '../actions/parse.js';
import { badArgument, GravureError, quote } from '../errors.js';
import { extensionOf, FORMATS } from '../formats/table.js';
import { missingMedium } from '../markup/reference.js';
import { optionsOf } from '../plan/plan.js';
import { relativeTo } from '../site/access/privacy.js';
import { realPath } from '../site/storage/local.js';
import { fileExtension } from '../site/storage/volume.js';
import { saveToTemporaryFile, withFiles } from './convert-inputs.js';
import { convertMany } from './convert-many.js';
import { Outputs } from './convert-outputs.js';
import type { CommonOptions } from './options.js';
import { readInput } from './render.js';
import { elapsed, formatBytes } from './terminal.js';

const OUTPUT_EXTENSIONS = FORMATS.filter(({ write }) => write).map(({ name }) => extensionOf(name));

/** Adds the `format` action that the output's extension implies. Throws if the query requests another format. */
function withFormat(query: string, requested: string | undefined, output: string): string {
  if (output === '-') return query;
  const extension = fileExtension(output).replace('jpeg', 'jpg');
  if (!OUTPUT_EXTENSIONS.includes(extension))
    throw badArgument(
      'convert',
      '--output',
      `a name that ends in one of ${OUTPUT_EXTENSIONS.join(', ')}`,
      quote(output),
    );
  if (requested && requested !== extension)
    throw badArgument('format', 'format', `${extension}, to match the output's extension,`, requested);
  return `${query}&format=${extension}`;
}

export interface ConvertOptions extends CommonOptions {
  output?: string;
  outDir?: string;
  actions?: string;
  force?: boolean;
}

/** Writes are synchronous, so a signal handler runs only between them. The default would exit in mid-write. */
function exitBetweenWrites(): void {
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const)
    process.once(signal, () => process.exit(128 + constants.signals[signal]));
}

export async function convert(
  args: string[],
  { output, outDir, actions, force, ...flags }: ConvertOptions,
): Promise<void> {
  exitBetweenWrites();
  const [outputs, common] = [new Outputs(force), { ...flags, root: flags.root ?? process.env.GRAVURE_USER_PATH }];
  const bare = (query = ''): string => query.replace(/^\?/, '');
  if (outDir !== undefined && output === undefined)
    return convertMany(args, bare(actions), outputs, { ...common, outDir });
  const [input = '', query = actions, ...others] = args;
  if (output === undefined || outDir !== undefined)
    throw new GravureError('bad_request', 'Expected either --output for one file, or --out-dir for many');
  if (others.length > 0 || (actions !== undefined && args.length > 1))
    throw new GravureError('bad_request', 'Expected one file for --output; use --out-dir for many');
  const file = input === '-' ? saveToTemporaryFile(await readInput('-')) : input;
  return convertOne(file, bare(query), outputs, { ...common, output });
}

function convertOne(
  input: string,
  query: string,
  outputs: Outputs,
  { output, root, ...options }: CommonOptions & { output: string },
): Promise<void> {
  const onDisk = existsSync(input);
  if (onDisk) outputs.protect({ file: input });
  // A file outside the root ignores that root's configuration, and uses its own folder as the root.
  const isOutside = onDisk && relativeTo(realPath(root ?? '.'), realPath(input)) === undefined;

  return withFiles([input], { ...options, root: isOutside ? undefined : root }, async (open, { sites }) => {
    const { format } = optionsOf(parseOnlyActions(query, sites.main.catalogue));
    const source = await open(input);
    if (!source) throw onDisk ? new GravureError('bad_source', `${input} is not a media file`) : missingMedium(input);
    const medium = source.with(withFormat(query, format && (format === 'auto' ? format : extensionOf(format)), output));
    if (output === '-') {
      process.stdout.write(await medium.toBuffer());
      return;
    }
    const bytes = await outputs.write(input, medium, output);
    const size = medium.width ? `${medium.width}×${medium.height}, ` : '';
    console.log(`Wrote ${output}: ${size}${formatBytes(bytes)}, in ${elapsed()}`);
  });
}
