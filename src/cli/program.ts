// The `gravure` command's subcommands and their flags.

import { Argument, Command, Option } from 'commander';
import { packageRequire } from '../runtime/package-files.js';
import { subcommand, wholeNumber } from './options.js';

const { version, description } = packageRequire('./package.json');

// Each command is imported only when it runs, so that `--help` and usage errors are fast.
const commands = [
  subcommand('serve', 'run the HTTP server, which processes images on demand')
    .option(
      '--port <number>',
      'the port to listen on (default: the setting server.port, or 3000)',
      wholeNumber(0, 65_535),
    )
    .option('--host <address>', 'the address to listen on (default: the setting server.host, or 127.0.0.1)')
    .option('--playground', 'serve the playground, a page for trying out actions, at /_gravure/')
    .action(async (options) => (await import('./serve.js')).serve(options)),
  subcommand('render', 'render a Markdown, Twig or HTML file, and print the HTML with complete image tags')
    .argument('<file>', 'the file to render, or - for standard input')
    .addOption(
      new Option('--as <syntax>', "the file's syntax (default: from its extension, or markdown)").choices([
        'markdown',
        'twig',
        'html',
      ]),
    )
    .option(
      '--page <route>',
      "the page whose media the file refers to (default: the file's folder, or / for standard input)",
    )
    .option('--lang <tag>', "the page's language (default: from the file's name, or the site's default)")
    .option('--strict', 'fail on a missing file or an invalid action, instead of warning')
    .action(async (file, options) => (await import('./render.js')).render(file, options)),
  subcommand('build', 'export all pages and their media for a static host (without menus, forms or theme assets)')
    .requiredOption('--out <dir>', 'the output folder')
    .option('--plain', "write Markdown pages as plain HTML pages, without the site's templates")
    .option('--strict', 'fail on a missing file or an invalid action, instead of warning')
    .action(async (options) => (await import('./build.js')).build(options)),
  subcommand('warm', 'fill the cache with the images of your pages, or of a list of URLs')
    .argument('[pages...]', 'Markdown, Twig or HTML files (default: all pages, unless you pass --urls)')
    .option('--urls <file>', 'a file with one URL per line, or - for standard input')
    .option('--through <url>', 'request the images from this running server, instead of rendering them here')
    .option('--concurrency <number>', 'the number of concurrent requests (default: 8 per worker)', wholeNumber(1, 500))
    .action(async (pages, options) => (await import('./warm.js')).warm(pages, options)),
  subcommand('convert', 'apply actions to image files, and write the results', {
    root: "$GRAVURE_USER_PATH, or the first file's folder",
    cache: '$GRAVURE_CACHE_PATH, or no disk cache',
  })
    .usage(
      '[options] <file> [actions] --output <file>\n       gravure convert [options] <files...> --actions <query> --out-dir <dir>',
    )
    .argument('<files...>', 'files, folders or globs; paths or stream addresses in the root; or - for standard input')
    .option(
      '-o, --output <file>',
      'for one file: the output file, whose extension sets the format, or - for standard output',
    )
    .option('--actions <query>', "the actions as a query string, such as 'cropZoom=300,200&sepia'")
    .option('--out-dir <dir>', 'for many files: the output folder')
    .option('--force', "in the sources' folders, also overwrite files that convert did not write (but never a source)")
    .action(async (files, options) => (await import('./convert.js')).convert(files, options)),
  subcommand('check', 'list missing files, invalid actions, broken or orphaned sidecars and missing alt text')
    .option('--no-alt', 'do not report missing alt text')
    .option('--plain', "skip the site's templates")
    .action(async (options) => (await import('./check.js')).check(options)),
  subcommand('meta', 'write a starter sidecar (FILE.meta.yaml) for each file that has none')
    .argument('<files...>', 'media files')
    .action(async (files, options) => (await import('./meta.js')).meta(files, options)),
  subcommand('sign', 'sign a URL, and print it')
    .argument('<url>', 'a path with actions, or a full URL')
    .option('--expires <when>', 'when the signature expires: a duration such as 15m or 7d, a date, or a Unix timestamp')
    .action(async (url, options) => (await import('./sign.js')).sign(url, options)),
  subcommand('cache', 'inspect or clean up the disk cache')
    .addArgument(
      new Argument(
        '<task>',
        'stats shows its size, prune shrinks it to its limit, clear empties it, and purge removes the entries of the given sources',
      ).choices(['stats', 'prune', 'clear', 'purge']),
    )
    .argument('[paths...]', 'for purge: the sources, as files, URLs or stream addresses')
    .action(async (task, paths, options, command) => {
      if (task === 'purge') return (await import('./purge.js')).purgeSources(paths, options);
      if (paths.length > 0) command.error(`error: ${task} takes no paths; did you mean purge?`);
      return (await import('./cache.js')).cache(task, options);
    }),
  subcommand('actions', 'print the action reference, including the actions of your plugins').action(async (options) =>
    (await import('./actions.js')).actions(options),
  ),
  subcommand('config', 'print each setting, and where its value comes from').action(async (options) =>
    (await import('./config.js')).config(options),
  ),
];

const EXAMPLES: Record<string, string[]> = {
  serve: ['--root photos --playground'],
  render: ['site/index.md --root site'],
  build: ['--root site --out public'],
  warm: ['--root site', '--urls urls.txt --through http://127.0.0.1:3000'],
  convert: [
    "photo.jpg 'cropZoom=300,200&sepia' -o small.webp",
    "photos --actions 'resize=1200&format=webp' --out-dir small",
  ],
  check: ['--root site --no-alt'],
  meta: ['photos/lake.jpg'],
  sign: ["'/lake.jpg?resize=640' --expires 7d"],
  cache: ['stats', 'purge /lake.jpg --root photos'],
  actions: ['--root photos'],
  config: ['--root photos'],
};
const examples = (name: string): string =>
  `\nExample:\n${EXAMPLES[name]?.map((rest) => `  gravure ${name} ${rest}`).join('\n')}`;

export const program = new Command('gravure')
  .description(description)
  .version(version)
  .addHelpText('after', examples('serve'));
for (const command of commands) program.addCommand(command.addHelpText('after', examples(command.name())));
