// The `gravure` command's subcommands and their flags.

import { Argument, Command, Option } from 'commander';
import { packageRequire } from '../runtime/package-files.js';
import { subcommand, wholeNumber } from './options.js';

const { version, description } = packageRequire('./package.json');

// Each command is imported only when it runs, so that `--help` and usage errors are fast.
const commands = [
  subcommand('serve', 'serve the media, and render derivatives on demand')
    .option('--port <number>', 'the port (default: 3000)', wholeNumber(0, 65_535))
    .option('--host <address>', 'the address to listen on (default: 127.0.0.1)')
    .option('--playground', 'serve the playground at /_gravure/')
    .action(async (options) => (await import('./serve.js')).serve(options)),
  subcommand('render', 'print a Markdown, Twig or HTML file as HTML with the markup of its media')
    .argument('<file>', 'the file, or - for standard input')
    .addOption(
      new Option('--as <syntax>', "the syntax (default: by the file's extension)").choices([
        'markdown',
        'twig',
        'html',
      ]),
    )
    .option('--page <route>', "the page (default: the file's folder)")
    .option('--lang <tag>', 'the language')
    .option('--strict', 'fail on a missing file or a bad action')
    .action(async (file, options) => (await import('./render.js')).render(file, options)),
  subcommand('build', 'export all pages and their media for a static host, without menus, forms or theme assets')
    .requiredOption('--out <dir>', 'the folder to write to')
    .option('--plain', "put Markdown into a plain page, and not into the site's templates")
    .option('--strict', 'fail on a missing file or a bad action')
    .action(async (options) => (await import('./build.js')).build(options)),
  subcommand('warm', 'render ahead all that pages or a list of URLs refer to')
    .argument('[pages...]', 'Markdown, Twig or HTML files (default: all pages)')
    .option('--urls <file>', 'a file with one URL a line, or - for standard input')
    .option('--through <url>', 'ask this running server, instead of rendering here')
    .option('--concurrency <number>', 'requests at once (default: 8 per core)', wholeNumber(1, 500))
    .action(async (pages, options) => (await import('./warm.js')).warm(pages, options)),
  subcommand('convert', 'apply actions to files')
    .usage(
      '[options] <file> [actions] --output <file>\n       gravure convert [options] <files...> --actions <query> --out-dir <dir>',
    )
    .argument('<files...>', 'files, folders, globs, paths or stream addresses in the root, or - for standard input')
    .option(
      '-o, --output <file>',
      'for one file: the file to write, whose extension is the format, or - for standard output',
    )
    .option('--actions <query>', "a query string, such as 'cropZoom=300,200&sepia'")
    .option('--out-dir <dir>', 'for many files: the folder to write to')
    .option('--force', 'replace files among the sources that convert did not write; a source itself is never replaced')
    .action(async (files, options) => (await import('./convert.js')).convert(files, options)),
  subcommand('check', 'list missing files, bad actions, broken or orphaned sidecars and missing alt text')
    .option('--no-alt', 'do not ask for alt text')
    .option('--plain', "leave out the site's templates")
    .action(async (options) => (await import('./check.js')).check(options)),
  subcommand('meta', 'write a starter sidecar for each file that has none')
    .argument('<files...>', 'media files')
    .action(async (files, options) => (await import('./meta.js')).meta(files, options)),
  subcommand('sign', 'print a URL with its signature')
    .argument('<url>', 'a path with actions, or a whole URL')
    .option('--expires <when>', 'a span such as 15m or 7d, a date, or seconds since 1970')
    .action(async (url, options) => (await import('./sign.js')).sign(url, options)),
  subcommand('cache', 'show the size of the disk cache, bring it within its limit, empty it, or purge sources from it')
    .addArgument(new Argument('<task>').choices(['stats', 'prune', 'clear', 'purge']))
    .argument('[paths...]', 'for purge: files, URL paths or stream addresses')
    .action(async (task, paths, options, command) => {
      if (task === 'purge') return (await import('./purge.js')).purgeSources(paths, options);
      if (paths.length > 0) command.error(`error: ${task} takes no paths; did you mean purge?`);
      return (await import('./cache.js')).cache(task, options);
    }),
  subcommand('actions', "print the reference of all actions, with those of the site's plugins").action(
    async (options) => (await import('./actions.js')).actions(options),
  ),
  subcommand('config', 'print each setting with the layer that it comes from').action(async (options) =>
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
