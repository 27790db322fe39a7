// The playground's requests to the server, and the types of the responses.
export type Control =
  | { kind: 'number'; min: number; max: number; step: number }
  | { kind: 'choice'; options: string[] }
  | { kind: 'colour' | 'text' };

export interface Param {
  name: string;
  control: Control;
  accepts: string;
  optional?: boolean;
  fallback?: string | number;
  greedy?: boolean;
  /** The words that it accepts, aliases included. */
  words: string[];
  /** The value in a new action, before it is adapted to the image by its `unit`. */
  start: string;
  unit?: 'pixels' | 'bytes' | 'file';
}

export interface Definition {
  name: string;
  aliases: string[];
  summary: string;
  example: string;
  markup: boolean;
  /** The action works only on files whose MIME type starts with this. */
  sourceType?: string;
  /** The action scales the finished image. Lengths in other actions do not follow that scale. */
  scalesOutput?: boolean;
  /** Set by the page for a query parameter that is not an action. */
  unknown?: boolean;
  params: Param[];
}

export interface Catalogue {
  base: string;
  prefix: string;
  /** The name of the site. Empty for the main one. */
  env: string;
  /** The site has remote files, which a program must wait for. */
  remote: boolean;
  families: { title: string; actions: Definition[] }[];
}

export interface Listing {
  folders: string[];
  /** In search results, a name is a path relative to the folder. */
  media: { name: string; path?: string; type?: string; thumbnail?: string; problem?: string }[];
  count: number;
  /** The folder has more files than `count`. */
  more: boolean;
  next: number | null;
  /** The search stopped before it had covered all subfolders. */
  truncated: boolean;
}

export interface Info {
  url: string;
  html: string;
  mime: string;
  width: number | null;
  height: number | null;
  size: number;
}

/** An error response from the server. */
export class ServerError extends Error {
  status = 0;
  action?: string;
  argument?: string;
}

/** The `Accept` header of a browser's `<img>`, so that `format=auto` returns the format that visitors get. */
export const IMAGE_HEADERS = { accept: 'image/avif,image/webp,*/*' };

export async function request(url: string, more: Record<string, string> = {}, signal?: AbortSignal): Promise<Response> {
  const token = sessionStorage.getItem('gravure-token');
  const headers = { ...more, ...(token && { authorization: `Bearer ${token}` }) };
  const response = await fetch(url, { cache: 'no-store', headers, signal });
  if (response.ok) return response;
  throw Object.assign(new ServerError(response.statusText), await response.json().catch(() => ({})), {
    status: response.status,
  });
}

export const getJson = async <T>(url: string, signal?: AbortSignal): Promise<T> =>
  (await request(url, {}, signal)).json();

export const encodePath = (path: string): string => path.split('/').map(encodeURIComponent).join('/');
