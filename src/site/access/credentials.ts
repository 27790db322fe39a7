// Checks URL signatures and the API token, and decides which requests need neither.
import { createHash, timingSafeEqual } from 'node:crypto';
import { download } from '../../actions/output.js';
import { parseAction, type Query, type UnparsedAction } from '../../actions/parse.js';
import { printQuery } from '../../actions/print.js';
import { GravureError } from '../../errors.js';
import { type Size, scaled } from '../../geometry.js';
import type { Config } from '../config/schema.js';
import { isSignedBy, type Signable, sign } from './signature.js';

const SIZING_ACTIONS = new Set(['resize', 'cropResize', 'cropZoom', 'forceResize', 'atWidth']);

const sha256 = (text: string): Buffer => createHash('sha256').update(text).digest();

const imgixHash = (secret: string, text: string): Buffer =>
  createHash('md5')
    .update(secret + text)
    .digest();

/** `download` only sets a response header, so anyone may add it to a URL. */
const withoutDownload = (written: readonly UnparsedAction[]): UnparsedAction[] =>
  written.filter(({ definition }) => definition !== download);

/** The size of an image before and after the actions of an imgix or IPX URL. */
export interface PlannedSizes {
  source: Size;
  result(): Size;
}

/** True if a dialect's sizing action, whose arguments are not in `security.sizes`, still results in a listed size. */
function resultsInListedSize(listed: string, action: string, source: Size, size: Size): boolean {
  const [width, height] = listed.split('x').map(Number);
  // `cropResize` keeps the aspect ratio, so one side determines the other.
  if (action === 'cropResize') return (!width || width === size.width) && (!height || height === size.height);
  if (!width || !height) return false;
  // A dialect that does not enlarge shrinks the box until it fits in the source, and keeps its aspect ratio.
  const box = scaled({ width, height }, 1 / Math.max(1, width / source.width, height / source.height));
  return box.width === size.width && box.height === size.height;
}

function requireValid(matches: boolean, expires: string | undefined): true {
  if (!matches) throw new GravureError('forbidden', 'The signature does not match this URL');
  if (expires && !(Number(expires) > Date.now() / 1000))
    throw new GravureError('forbidden', 'The signature has expired');
  return true;
}

/** Decides which requests a site accepts, based on its `security` settings. */
export class Credentials {
  readonly #site: string;
  readonly #config: Config['security'];
  readonly #secrets: string[];

  constructor(site: string, config: Config['security']) {
    this.#site = site;
    this.#config = config;
    this.#secrets = config.secret.filter(Boolean);
  }

  get hasSecret(): boolean {
    return this.#secrets.length > 0;
  }

  /** True if at least some actions need a signature. */
  get locked(): boolean {
    return this.hasSecret || this.#config.unsigned !== 'default';
  }

  /** Signs with the first secret. Returns `undefined` if the site has no secret. */
  signatureOf(signable: Omit<Signable, 'site'>): string | undefined {
    const [secret] = this.#secrets;
    return secret && sign(secret, { site: this.#site, ...signable });
  }

  /** Returns true if the request is signed. Throws if a required signature is missing, or a signature is invalid. */
  check(path: string, { written, sig, expires }: Query): boolean {
    if (sig === undefined || !this.hasSecret) {
      this.requireAllowedUnsigned(written);
      return false;
    }
    const isValidFor = (actions: readonly UnparsedAction[]): boolean =>
      isSignedBy(this.#secrets, { site: this.#site, path, written: actions, expires }, sig);
    return requireValid(isValidFor(written) || isValidFor(withoutDownload(written)), expires);
  }

  imgixSignatureOf(text: string): string | undefined {
    const [secret] = this.#secrets;
    return secret && imgixHash(secret, text).toString('hex');
  }

  /** Throws unless the imgix signature is valid. */
  checkImgix(text: string, signature: string, expires: string | undefined): true {
    const matches = (secret: string): boolean =>
      timingSafeEqual(imgixHash(secret, text), Buffer.from(signature, 'hex'));
    return requireValid(/^[\da-f]{32}$/.test(signature) && this.#secrets.some(matches), expires);
  }

  /** Throws unless the actions are allowed without a signature. Pass `planned` for the actions of a dialect. */
  requireAllowedUnsigned(requested: readonly UnparsedAction[], planned?: PlannedSizes): void {
    const written = withoutDownload(requested);
    if (written.length === 0 || !this.locked || this.#isAllowedUnsigned(written, planned)) return;
    const { unsigned, sizes, qualities } = this.#config;
    const exceptions = {
      default: '',
      presets: ', unless it has only one preset',
      sizes: `, unless it has only one preset or one of the sizes ${sizes.join(', ')}${qualities.length > 0 ? `, at a quality of ${qualities.join(', ')}` : ''}`,
    };
    const translated = planned && unsigned === 'sizes' ? `; this URL translates to ${printQuery(written)}` : '';
    throw new GravureError('forbidden', `A URL with actions needs a signature${exceptions[unsigned]}${translated}`);
  }

  /** Returns true if the request has the API token. Throws if the token is required but is missing or wrong. */
  checkToken(authorization: string | undefined): boolean {
    const token = this.#config.api_token;
    const given = /^bearer +(.+)$/i.exec(authorization ?? '')?.[1];
    if (token && given && timingSafeEqual(sha256(token), sha256(given))) return true;
    if (!token && !this.locked) return false;
    throw new GravureError('unauthorized', 'This route needs the bearer token that is set in security.api_token');
  }

  /** Allows one preset or one listed size, but no combinations, to keep the number of possible renders small. */
  #isAllowedUnsigned(written: readonly UnparsedAction[], planned: PlannedSizes | undefined): boolean {
    const { unsigned, sizes, qualities } = this.#config;
    const format = written.find(({ definition }) => definition.name === 'format');
    const quality = written.find(
      ({ definition, text }) => definition.name === 'quality' && qualities.map(String).includes(text),
    );
    const [only, ...others] = written.filter((each) => unsigned !== 'sizes' || (each !== format && each !== quality));
    if (unsigned === 'default' || !only || others.length > 0) return false;
    if (only.definition.name === 'preset') return true;
    if (unsigned !== 'sizes' || !SIZING_ACTIONS.has(only.definition.name)) return false;
    const [width = '', height, background] = parseAction(only).args;
    if (background !== undefined) return false;
    if (sizes.includes(height === undefined ? `${width}` : `${width}x${height}`)) return true;
    if (!planned || sizes.length === 0) return false;
    const result = planned.result();
    return sizes.some((size) => resultsInListedSize(size, only.definition.name, planned.source, result));
  }
}
