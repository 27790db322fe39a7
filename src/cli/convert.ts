// `gravure convert`: applies actions to files.
import { existsSync, statSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { parseOnlyActions } from '../actions/parse.js';
import { badArgument, GravureError, quote } from '../errors.js';
import { extensionOf, FORMATS } from '../formats/table.js';
import { missingMedium } from '../markup/reference.js';
import { optionsOf } from '../plan/plan.js';
import { relativeTo } from '../site/access/privacy.js';
import { realPath } from '../site/storage/local.js';
import { endingOf } from '../site/storage/volume.js';
import { convertMany, withPiped } from './convert-many.js';
import { type CommonOptions, withService } from './options.js';
import { readInput } from './render.js';
import { elapsed, formatBytes } from './terminal.js';

const WRITTEN = FORMATS.filter(({ write }) => write).map(({ name }) => extensionOf(name));

/** The name of the output says its format. */
function withFormat(query: string, asked: string | undefined, output: string): string {
  if (output === '-') return query;
  const ending = endingOf(output).replace('jpeg', 'jpg');
  if (!WRITTEN.includes(ending))
    throw badArgument('convert', '--output', `a name that ends in one of ${WRITTEN.join(', ')}`, quote(output));
  if (asked && asked !== ending) throw badArgument('format', 'format', `${ending}, like the output's name,`, asked);
  return `${query}&format=${ending}`;
}

export interface ConvertOptions extends CommonOptions {
  output?: string;
  outDir?: string;
  actions?: string;
}

export async function convert(
  written: string[],
  { output, outDir, actions, ...common }: ConvertOptions,
): Promise<void> {
  if (outDir !== undefined && output === undefined) return convertMany(written, actions ?? '', { ...common, outDir });
  const [input = '', query = actions, ...others] = written;
  if (output === undefined || outDir !== undefined)
    throw new GravureError('bad_request', 'Expected either --output for one file, or --out-dir for many');
  if (others.length > 0 || (actions !== undefined && written.length > 1))
    throw new GravureError('bad_request', 'Expected one file for --output; use --out-dir for many');
  const run = (file: string): Promise<void> => convertOne(file, query, { ...common, output });
  return input === '-' ? withPiped(await readInput('-'), run) : run(input);
}

async function convertOne(
  input: string,
  query: string | undefined,
  options: CommonOptions & { output: string },
): Promise<void> {
  const { output } = options;
  const onDisk = existsSync(input);
  const given = options.root ?? process.env.GRAVURE_USER_PATH;
  // A file outside the root is its own little site.
  const inRoot = onDisk ? relativeTo(realPath(given ?? '.'), realPath(input)) : undefined;
  const root = onDisk && (inRoot === undefined || !given) ? dirname(realPath(input)) : given;
  const reference = onDisk ? `user://${root === given ? inRoot : basename(realPath(input))}` : input;
  const remembers = options.cache || process.env.GRAVURE_CACHE_PATH;

  await withService(
    { ...options, root },
    async ({ sites, view }) => {
      const { format } = optionsOf(parseOnlyActions(query?.replace(/^\?/, '') ?? '', sites.main.catalogue));
      const site = view(sites.main);
      const source = await site.ready(() => site.media[reference]);
      if (!source)
        throw onDisk
          ? new GravureError('bad_source', `${input} is not a media file of this site`)
          : missingMedium(input);
      const medium = source.with(
        withFormat(query ?? '', format && (format === 'auto' ? format : extensionOf(format)), output),
      );
      if (output === '-') {
        process.stdout.write(await medium.toBuffer());
        return;
      }
      await medium.toFile(output);
      const size = medium.width ? `${medium.width}×${medium.height}, ` : '';
      console.log(`Wrote ${output}: ${size}${formatBytes(statSync(output).size)}, in ${elapsed()}`);
    },
    { final: true, config: remembers ? {} : { cache: { disk: 0 } } },
  );
}
