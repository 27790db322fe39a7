// The thread's part of the rewrite route: one pass to find what the document asks about its media, one to write it.
import { type ErrorCode, GravureError } from '../errors.js';
import type { Warning } from '../markup/context.js';
import { renderDocument } from '../markup/documents/document.js';
import type { Use } from '../markup/documents/links.js';
import type { Page } from '../markup/page.js';
import { decodeText } from '../text/decode.js';
import { type Markup, toHtml } from '../text/element.js';
import { decodeHtml, type HtmlText } from '../text/html-encoding.js';
import type { Data } from '../text/yaml.js';

export interface Posted {
  body: Uint8Array;
  as: 'html' | 'markdown';
  charset?: string;
  json: boolean;
}

/** With attributes it asks for a medium's markup, and without for the URL of a link to it. */
export interface Question {
  destination: string;
  use?: Use;
  attributes?: Record<string, string>;
}

/** It has no value where the destination is not a medium's. */
export interface Answer {
  value?: Markup;
  fault?: { code: ErrorCode; message: string };
}

/** A page with only what HTML and Markdown use of one. Its media give `undefined` where there is no medium. */
function standIn(ask: (question: Question) => Markup | undefined, onHeader?: (header: Data) => void): Page {
  const page = {
    header: {},
    withHeader(header: Data): object {
      onHeader?.(header);
      return { ...page, header };
    },
    medium: (destination: string, use?: Use) => ({
      href: () => ask({ destination }),
      markup: (attributes: Record<string, string>) => ask({ destination, use, attributes }),
      html(title: string, alt: string) {
        const markup = ask({ destination, use, attributes: { title, alt, class: '', id: '' } });
        return markup === undefined ? undefined : toHtml(markup);
      },
    }),
  };
  return page as unknown as Page;
}

function render({ body, as, charset }: Posted, page: Page): { html: string; source?: HtmlText; warnings: Warning[] } {
  const warnings: Warning[] = [];
  try {
    const bytes = Buffer.from(body.buffer, body.byteOffset, body.length);
    const source = as === 'html' ? decodeHtml(bytes, charset) : undefined;
    const options = { file: 'body', twig: false, onWarning: (warning: Warning) => void warnings.push(warning) };
    const html = renderDocument(source?.text ?? decodeText(bytes, 'body'), as, page, options);
    const distinct = new Map(warnings.map((warning) => [`${warning.line} ${warning.message}`, warning]));
    return { html, source, warnings: [...distinct.values()] };
  } catch (error) {
    const unreadable = error instanceof GravureError && error.code === 'bad_text';
    throw unreadable ? new GravureError('bad_request', error.message, error.details) : error;
  }
}

/** The distinct questions as JSON arrays of `size`, and what the document's header says to the site's plugins. */
export function findQuestions(posted: Posted, plugins: string[], size: number): { batches: string[]; header?: Data } {
  const asked = new Set<string>();
  let header: Data | undefined;
  const page = standIn(
    (question) => void asked.add(JSON.stringify(question)),
    (all) => {
      header = Object.fromEntries(Object.entries(all).filter(([key]) => plugins.includes(key)));
    },
  );
  render(posted, page);
  const all = [...asked];
  const batchAt = (index: number): string => `[${all.slice(index * size, (index + 1) * size).join()}]`;
  return { header, batches: Array.from({ length: Math.ceil(all.length / size) }, (_, index) => batchAt(index)) };
}

export function writeDocument(
  posted: Posted,
  batches: string[],
  encoded: Uint8Array[],
): { body: Uint8Array<ArrayBuffer>; type: string; warnings: number } {
  const answers: Answer[] = encoded.flatMap((bytes) => JSON.parse(new TextDecoder().decode(bytes)));
  const questions: Question[] = batches.flatMap((batch) => JSON.parse(batch));
  const known = new Map(questions.map((question, index) => [JSON.stringify(question), answers[index]]));
  const page = standIn((question) => {
    const { value, fault } = known.get(JSON.stringify(question)) ?? {};
    if (fault) throw new GravureError(fault.code, fault.message);
    return value;
  });
  const { html, source, warnings } = render(posted, page);
  const result = (bytes: Buffer, type: string) => ({ body: new Uint8Array(bytes), type, warnings: warnings.length });
  if (posted.json) {
    const said = { html: html.toWellFormed(), warnings: warnings.map(({ line, message }) => ({ line, message })) };
    return result(Buffer.from(`${JSON.stringify(said)}\n`), 'application/json');
  }
  // Browsers read no UTF-32, and a program that sends UTF-16 gets the web's usual encoding.
  return source && !/^utf-(16|32)/.test(source.charset)
    ? result(source.encode(html), `text/html; charset=${source.charset}`)
    : result(Buffer.from(html), 'text/html; charset=utf-8');
}
