// Puts a page's HTML into the template that Grav would choose, or else into a plain page.
import { GravureError } from '../errors.js';
import type { Warning } from '../markup/context.js';
import { twigToHtml } from '../markup/documents/document.js';
import { findTemplate } from '../markup/documents/twig/loader.js';
import type { FolderPage } from '../markup/page.js';
import { describeWarning, type Reporting } from '../markup/warnings.js';
import { readText } from '../text/decode.js';
import { escapeHtml } from '../text/element.js';

export interface LayoutOptions {
  /** Use the plain page, even if there is a template. */
  plain?: boolean;
  /** Called with the reason if a theme's template is skipped because it needs Grav's CMS features. */
  onTemplateSkipped?(cause: string): void;
  /** Returns the body of a plain page. The default is the page's content alone. */
  plainBody?(content: string, page: FolderPage, reporting: Reporting): string;
}

function plainPage(content: string, page: FolderPage, stem: string): string {
  const { title = stem } = page.rawHeader;
  const head = `<meta charset="utf-8">\n<meta name="viewport" content="width=device-width, initial-scale=1">\n<title>${escapeHtml(String(title))}</title>`;
  const style = '<style>img, video { max-width: 100%; height: auto; }</style>';
  return `<!doctype html>\n<html${page.language && ` lang="${page.language}"`}>\n${head}\n${style}\n${content}</html>\n`;
}

/** Renders the page's template. Undefined if there is none, or if a Grav site's template needs Grav's CMS features. */
function renderTemplate(
  content: string,
  page: FolderPage,
  stem: string,
  options: LayoutOptions & Reporting,
): string | undefined {
  const { template = stem } = page.rawHeader;
  const layout = [`${template}.html.twig`, 'default.html.twig'].find((name) => findTemplate(page, name));
  const code = layout && findTemplate(page, layout)?.read();
  if (!code) return undefined;
  const [file, warnings, { grav }] = [`templates/${layout}`, [] as Warning[], page.context.site.locator];
  const onWarning = (warning: Warning): void => {
    if (grav && warning.cms) throw new GravureError('bad_text', describeWarning(warning), { lacked: true });
    warnings.push(warning);
  };
  try {
    const html = twigToHtml(readText(code, file), page, { onWarning, file }, content);
    for (const warning of warnings) options.onWarning?.(warning);
    return html;
  } catch (error) {
    if (!(grav && error instanceof GravureError && error.details.lacked)) throw error;
    options.onTemplateSkipped?.(error.message);
    return undefined;
  }
}

export function applyLayout(
  content: string,
  page: FolderPage,
  stem: string,
  options: LayoutOptions & Reporting,
): string {
  const themed = options.plain ? undefined : renderTemplate(content, page, stem, options);
  return themed ?? plainPage(options.plainBody?.(content, page, options) ?? content, page, stem);
}

/** Returns a function that notes the first unsupported Grav feature in each file. These do not count as problems. */
export function cmsNotes(): (warning: Warning) => void {
  const notedFiles = new Set<string | undefined>();
  return (warning) => {
    if (!notedFiles.has(warning.file)) console.error(`note: ${describeWarning(warning)}`);
    notedFiles.add(warning.file);
  };
}
