// The field for a typed or pasted query, path or URL.
import { type Catalogue, ServerError } from './api.js';
import { byId } from './dom.js';
import { infoOf } from './preview.js';

export interface TypedText {
  /** The decoded path, if the text names a file. */
  path?: string;
  query: string;
}

const field = byId<HTMLInputElement>('query');

/** The scheme and host of a URL. The host is ignored: the file is always looked for on this server. */
const ORIGIN = /^(https?:)?\/\/[^/]*/i;

function decoded(path: string): string {
  try {
    return decodeURIComponent(path);
  } catch {
    // A file name may have a `%` of its own.
    return path;
  }
}

function splitTypedText(typed: string): TypedText {
  const text = typed.trim();
  const [head = '', ...rest] = text.split('?');
  const isPath = /^(https?:)?\//i.test(head) || /^[^=]*\.\w+$/.test(head);
  if (!isPath) return { query: text.replace(/^\?/, '') };
  // A `#` at the start of an argument is a colour. Any other starts the URL's fragment.
  const query = rest.join('?').replace(/(?<![=,])#.*/, '');
  return { path: decoded(head.replace(ORIGIN, '').replace(/#[^./]*$/, '')), query };
}

/** The file that a path names. The path may start with `base_url` or the server's mount, or be relative to the folder. */
export async function findFile(path: string, folder: string, { base, prefix }: Catalogue): Promise<string> {
  const mounts = [base.replace(ORIGIN, '').replace(/\/*$/, prefix), location.pathname.replace(/\/_gravure\/$/, ''), ''];
  const starts = path.startsWith('/') ? mounts.map((mount) => `${decoded(mount)}/`) : [''];
  const fromTop = starts.filter((start) => path.startsWith(start)).map((start) => path.slice(start.length));
  const inFolder = folder && !path.startsWith('/') ? [`${folder}/${path}`] : [];
  for (const file of new Set([...inFolder, ...fromTop])) {
    // The info route reads a path that ends in a slash as a page.
    if (/(^|\/)$/.test(file)) continue;
    const info = await infoOf(file, '').catch((error: unknown) => {
      if (!(error instanceof ServerError && error.status === 404)) throw error;
    });
    if (info) return file;
  }
  throw new ServerError(`There is no file ${JSON.stringify(path)} on this server`);
}

export const isTyping = (): boolean => document.activeElement === field;

/** Shows an error message under the field. An empty message clears it. */
export function showQueryError(message: string): void {
  byId('query-error').textContent = message;
  field.ariaInvalid = message ? 'true' : null;
}

export function showQuery(query: string): void {
  field.value = query;
  showQueryError('');
}

export function onType(apply: (typed: TypedText) => void): void {
  field.oninput = () => apply(splitTypedText(field.value));
}
