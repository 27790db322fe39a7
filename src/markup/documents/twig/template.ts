// Runs one template in its own twing environment.
import { distance } from 'fastest-levenshtein';
import { GravureError, messageOf, quote } from '../../../errors.js';
import { textError } from '../../../text/decode.js';
import type { Page } from '../../page.js';
import { contextOf, folderPageOf } from '../../page.js';
import type { Reporting } from '../../warnings.js';
import { isInGrav } from '../grav-markdown.js';
import { Budget, boundRanges } from './budget.js';
import { extend } from './extension.js';
import { completeThemeUrls } from './grav-functions.js';
import { loadTwing } from './load-twing.js';
import { loaderFor } from './loader.js';
import { restrictConstant } from './sandbox.js';
import { Tracker } from './tracker.js';
import { safe } from './values.js';

export interface TemplateOptions extends Reporting {
  file?: string;
  line?: number;
  markdown(text: string, page: Page, options: Reporting & { file?: string; line?: number; html: boolean }): string;
}

/**
 * Matches twing's errors for a tag, function or template that a Grav plugin may provide, and for Twig 1's `for … if`.
 */
const UNSUPPORTED = /^(Unknown |Unable to find template|Unexpected "\w+" tag|Unexpected token "name" of value "if")/;

const lettersOf = (name: string): string => [...name].sort().join('');
const MAX_STUBS = 100;

/** Unwraps a `GravureError` that twing has wrapped, or converts twing's own error to one with the file and line. */
function templateError(error: unknown, offsets: ReadonlyMap<string, number>): unknown {
  const { previous, source, location, rootMessage } = Object(error);
  if (previous instanceof GravureError) return previous;
  if (previous?.source) return templateError(previous, offsets);
  if (!source) return error;
  const line = location.line + (offsets.get(source.name) ?? 0);
  const cause = rootMessage ?? messageOf(error);
  return new GravureError('bad_text', `${source.name}:${line}: ${cause}`, {
    line,
    ...(UNSUPPORTED.test(cause) && { lacked: true }),
  });
}

/** An unsupported filter or function from Grav or a Grav plugin, which is replaced with a stub. */
interface Stub {
  kind: string;
  name: string;
}

/**
 * Renders a template. For a layout, `content` is the page's HTML. If the text of a Grav page uses an unknown filter or
 * function, the template is run again with that name added to `stubs`.
 */
export function runTemplate(
  code: string,
  page: Page,
  options: TemplateOptions,
  content?: string,
  stubs: Stub[] = [],
): string {
  const { file: name = 'template', line = 1 } = options;
  const offsets = new Map([[name, line - 1]]);
  const budget = new Budget(contextOf(page).site.config.limits);
  const tracker = new Tracker(options, offsets, budget);
  const environment = loadTwing().createSynchronousEnvironment(loaderFor(page, { name, code }), {
    autoEscapingStrategy: 'html',
  });
  extend(environment, {
    page,
    reporter: tracker,
    markdown: (text, current, trusted) =>
      options.markdown(text, current, { ...options, ...tracker.location, html: trusted }),
  });
  restrictConstant(environment);
  boundRanges(environment);
  for (const { kind, name: stubName } of stubs) {
    const stub = (_: unknown, value: unknown): unknown => {
      tracker.reportMiss({
        message: `Gravure does not support the ${kind} ${quote(stubName)}`,
        unsupported: true,
        cms: true,
      });
      return kind === 'filter' ? value : null;
    };
    if (kind === 'filter')
      environment.addFilter(loadTwing().createSynchronousFilter(stubName, stub, [], { is_variadic: true }));
    else environment.addFunction(loadTwing().createSynchronousFunction(stubName, stub, [], { is_variadic: true }));
  }
  try {
    const variables = content === undefined ? {} : { content: safe(content) };
    const html = budget.within(() =>
      environment.render(name, variables, { strict: false, ...{ nodeExecutor: tracker.executor } }),
    );
    return completeThemeUrls(html, folderPageOf(page));
  } catch (error) {
    // An error from a member lookup does not pass through twing, so it gets its file and line from the tracker.
    const { file = name, line: at = line } = tracker.location;
    const located = templateError(error, offsets);
    const [, kind = '', unknown] = /: Unknown (filter|function) "(\w+)"\.$/.exec(messageOf(located)) ?? [];
    const known = [...environment.filters.keys(), ...environment.functions.keys()].filter(
      (each) => !stubs.some(({ name }) => name === each),
    );
    const isTypo =
      unknown !== undefined &&
      known.some(
        (each) =>
          lettersOf(each) === lettersOf(unknown) || (each.length === unknown.length && distance(each, unknown) < 2),
      );
    // The text of a Grav page still renders with a stub. A layout would come out broken, so it fails instead.
    if (unknown && !isTypo && content === undefined && isInGrav(page) && stubs.length < MAX_STUBS)
      return runTemplate(code, page, options, content, [...stubs, { kind, name: unknown }]);
    throw located instanceof GravureError ? located : textError(file, at, messageOf(located));
  }
}
