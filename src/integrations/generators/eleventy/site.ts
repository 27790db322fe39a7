// Resolves the media URLs of an Eleventy site, and rewrites its finished pages.
import { dirname, join, posix, resolve } from 'node:path';
import { unescape as percentDecode } from 'node:querystring';
import { type Edit, editTags, type WrittenTag } from '../../../markup/documents/edit-tags.js';
import { tagsIn } from '../../../markup/documents/html.js';
import type { MediaResolver, Use } from '../../../markup/documents/links.js';
import { hasAttribute, plainAttributes } from '../../../markup/documents/tags.js';
import { missingMedium } from '../../../markup/reference.js';
import { report } from '../../../markup/warnings.js';
import { isFile } from '../../../site/storage/local.js';
import { element } from '../../../text/element.js';
import type { UrlError } from '../errors.js';
import { staticMarkupOf } from '../page-tags.js';
import type { Link, Project } from '../project.js';
import { IGNORE, type Pins, type Referrer } from './pins.js';

export interface SiteOptions {
  project: Project;
  pins: Pins;
  /** The folder of templates. */
  input: string;
  output: string;
  /** The path prefix, with a slash at both ends. */
  prefix: string;
  /** The result of `copiedFiles`. */
  copied: Map<string, string>;
  /** True if eleventy-img's transform is installed. It then handles the images that Gravure was not told to process. */
  hasImagePlugin: boolean;
}

const RELATIVE_IMAGE = /^(?![a-z]+:|\/)[^?#]+\.(jpe?g|png|webp|avif|gif|svg)$/i;

/** One build of the site. */
export class EleventySite {
  /** The names of the generated files that the finished pages refer to. */
  readonly used = new Set<string>();
  /** Images without actions whose file is missing. They do not fail the build, because the file may be copied later. */
  readonly missingImages: UrlError[] = [];
  readonly #options: SiteOptions;

  constructor(options: SiteOptions) {
    this.#options = options;
  }

  /**
   * Pins the URLs in HTML. `markdown` is the text that it was rendered from. Without that, `html` is a template's
   * source.
   */
  pin(html: string, referrer: Referrer, markdown?: string): string {
    const { project, pins, hasImagePlugin } = this.#options;
    const handles = (destination: string, use?: Use): boolean => {
      // In a template's source, a tag may be in a code sample or a comment, so pin it only if its file exists.
      const isCertain = markdown !== undefined || this.#exists(destination, referrer);
      return isCertain && project.handles(this.#link(destination, referrer), use);
    };
    return pins.pin(html, { ...referrer, handles, markdown, hidesImages: hasImagePlugin });
  }

  /** Rewrites a finished page: its tags if it is HTML, and then any remaining pins. */
  async finish(text: string, referrer: Referrer, isHtml: boolean): Promise<string> {
    const { project, pins, prefix } = this.#options;
    const linkOf = (url: string): Link => {
      const pinned = pins.read(url);
      if (!pinned) return this.#link(url, referrer);
      return {
        ...this.#link(pinned.destination, pinned),
        use: pinned.use,
        base: pinned.base === '/' ? prefix : pinned.base,
      };
    };
    const tags = isHtml ? tagsIn(text) : [];
    const finished = await project.rewrite(linkOf, (page, reporting) =>
      pins.replace(
        editTags(text, tags, (tag) => this.#edit(tag, page, referrer), reporting),
        (pin) => {
          try {
            return page.medium(`/${pin}`)?.url().slice(prefix.length);
          } catch (error) {
            return void report(error, {}, reporting);
          }
        },
      ),
    );
    for (const name of project.files.namesIn(finished)) this.used.add(name);
    for (const tag of tags) this.#noteIfMissing(tag, referrer);
    return finished;
  }

  #edit(tag: WrittenTag, page: MediaResolver, referrer: Referrer): Edit | undefined {
    if (!hasAttribute(tag, IGNORE)) return { markup: staticMarkupOf(tag, page) };
    // As eleventy-img does, remove `eleventy:ignore` from an image that would have been processed without it.
    const isKept =
      tag.name === 'img' && this.#options.project.handles(this.#link(plainAttributes(tag).src ?? '', referrer));
    return isKept ? { markup: element('img', {}), dropAttribute: IGNORE } : undefined;
  }

  #noteIfMissing(tag: WrittenTag, referrer: Referrer): void {
    const { src = '' } = plainAttributes(tag);
    if (!RELATIVE_IMAGE.test(src) || hasAttribute(tag, IGNORE) || this.#exists(src, referrer)) return;
    if (isFile(join(this.#options.output, this.#urlPath(percentDecode(src), referrer)))) return;
    this.missingImages.push({
      file: referrer.file,
      destination: src,
      message: missingMedium(percentDecode(src)).message,
    });
  }

  #exists(destination: string, referrer: Referrer): boolean {
    return [...this.#link(destination, referrer).places(percentDecode(destination.replace(/[?#].*/s, '')))].some(
      isFile,
    );
  }

  /**
   * Returns the path that a browser would request, from the top of the output folder. It strips the path prefix, which
   * the `url` filter or the base plugin may have added.
   */
  #urlPath(path: string, { pageUrl }: Referrer): string {
    const { prefix } = this.#options;
    if (!path.startsWith('/')) return posix.join(pageUrl.replace(/[^/]*$/, ''), path);
    return path.startsWith(prefix) ? path.slice(prefix.length - 1) : path;
  }

  #link(destination: string, referrer: Referrer): Link {
    const { project, input, prefix, copied, hasImagePlugin } = this.#options;
    const places = (path: string): string[] => {
      const inOutput = this.#urlPath(path, referrer);
      const copy = copied.get(inOutput) ?? [];
      if (!path.startsWith('/')) return [resolve(dirname(referrer.file), path), copy].flat();
      return [copy, join(input, inOutput), join(project.root, inOutput), join(input, path)].flat();
    };
    const needsCopy = (path: string): boolean => !hasImagePlugin && !copied.has(this.#urlPath(path, referrer));
    return { file: referrer.file, destination, base: prefix, places, needsCopy };
  }
}
