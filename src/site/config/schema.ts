// Defines every setting, with its type, default and description. Run `npm run generate` after a change.
import * as z from 'zod';
import { MAX_GROWTH } from '../../plan/limits.js';

const UNITS = { b: 1, k: 1e3, m: 1e6, g: 1e9, t: 1e12 };
const SIZE = /^(\d+(?:\.\d+)?)\s*([kKmMgGtT]?)(i?)[bB]?$/;
const SIZE_ERROR = 'expected a number of bytes, or a size such as 64MB';

/** Parses a size such as `64MB` (powers of 1000) or `64MiB` (powers of 1024). */
function toBytes(size: string | number): number {
  const [, amount = size, letter = '', binary] = SIZE.exec(String(size)) ?? [];
  const unit = UNITS[(letter.toLowerCase() || 'b') as keyof typeof UNITS];
  return Math.floor(Number(amount) * (binary ? 1024 ** (Math.log10(unit) / 3) : unit));
}

/** A group of settings. If it is missing, every setting in it gets its default. */
const section = <S extends z.ZodRawShape>(description: string, shape: S) =>
  z
    .object(shape)
    .prefault({} as z.input<z.ZodObject<S>>)
    .describe(description);
const flag = (fallback: boolean, description: string) => z.boolean().default(fallback).describe(description);
const text = (description: string) => z.string().optional().describe(description);
const list = (fallback: string[], description: string) => z.array(z.string()).default(fallback).describe(description);
const integer = (fallback: number, min: number, max: number, description: string) =>
  z.int().min(min).max(max).default(fallback).describe(description);
const seconds = (fallback: number, min: number, description: string) =>
  z.number().min(min).max(86_400).default(fallback).describe(description);
/** The first option is the default. */
const oneOf = <const T extends [string, ...string[]]>(options: T, description: string) =>
  z
    .enum(options)
    .default(options[0] as z.core.util.NoUndefined<T[number]>)
    .describe(description);
const size = z.union([z.int().min(0), z.string().regex(SIZE, SIZE_ERROR)], SIZE_ERROR).transform(toBytes);
const bytes = (fallback: string, description: string) => size.prefault(fallback).describe(description);

const effort = (max: number, description: string) => z.int().min(0).max(max).optional().describe(description);

const images = section('How images are encoded, and how their HTML is written.', {
  default_image_quality: integer(85, 0, 100, 'The JPEG quality, if the URL has no `quality` action.'),
  webp_quality: integer(80, 0, 100, 'The WebP quality, if the URL has no `quality` action.'),
  avif_quality: integer(50, 0, 100, 'The AVIF quality, if the URL has no `quality` action.'),
  quality_score: z
    .number()
    .min(1)
    .max(100)
    .default(70)
    .describe(
      'The visual quality that `quality=auto` must reach, as a SSIMULACRA 2 score. 50 is medium, 70 is high, and 90 looks the same as the original.',
    ),
  quality_target: z
    .number()
    .min(0.5)
    .max(1)
    .optional()
    .describe(
      'If set, `quality=auto` must reach this SSIM (structural similarity) of the brightness, and `quality_score` is not used.',
    ),
  refine: flag(
    false,
    'When an image is requested again, use idle time to replace its draft (the fast first encoding) with a final (a slower encoding that makes a smaller file).',
  ),
  default_format: oneOf(
    ['source', 'auto'],
    'The format of a processed image, if the URL has no `format` action. `source` keeps the format of the source if possible. `auto` works like `format=auto`.',
  ),
  effort: section('How hard the encoders work. A higher effort is slower, and makes smaller files.', {
    webp: effort(
      6,
      'The WebP encoder effort. The default is 2 for drafts (made while a request waits) and 6 for finals (made in builds or in idle time).',
    ),
    avif: effort(
      9,
      'The AVIF encoder effort. Higher values are much slower. The default is 2 for drafts (made while a request waits) and 4 for finals (made in builds or in idle time).',
    ),
  }),
  progressive: z
    .boolean()
    .optional()
    .describe('Write progressive JPEGs. By default, only finals (made in builds or in idle time) are progressive.'),
  mozjpeg: flag(
    false,
    "Use mozjpeg's settings, which are slower and make smaller JPEGs, even for drafts (made while a request waits). Finals use them anyway.",
  ),
  keep_copyright: flag(false, 'Keep the EXIF copyright and artist fields in processed images.'),
  keep_profile: flag(false, 'Keep an RGB colour profile such as Display P3, instead of converting the image to sRGB.'),
  fallback: text('The path of an image to send, with status 404, when the requested image is missing or private.'),
  cache_all: flag(false, 'In generated HTML, add the `cache` action to every image that has no other action.'),
  cls: section('Attributes that prevent layout shift (CLS) while images load.', {
    auto_sizes: flag(true, 'Add the real `width` and `height` attributes to every `<img>`.'),
    aspect_ratio: flag(false, 'Add the CSS variable `--aspect-ratio` to the `style` of every `<img>`.'),
    retina_scale: z
      .number()
      .min(1)
      .max(4)
      .default(1)
      .describe(
        'Divide the `width` and `height` attributes by this number, so that images look sharp on high-density screens.',
      ),
  }),
  defaults: z
    .object({
      loading: oneOf(['auto', 'lazy', 'eager'], 'The default `loading` attribute of an `<img>`. `auto` omits it.'),
      decoding: oneOf(['auto', 'sync', 'async'], 'The default `decoding` attribute of an `<img>`. `auto` omits it.'),
      fetchpriority: oneOf(
        ['auto', 'high', 'low'],
        'The default `fetchpriority` attribute of an `<img>`. `auto` omits it.',
      ),
    })
    .catchall(z.unknown().meta({ bare: true }))
    .prefault({})
    .describe(
      'Defaults for images. Every key other than `loading`, `decoding` and `fetchpriority` is an action to apply to images in Markdown, such as `cropResize: 1200,1200`.',
    ),
  watermark: section('The defaults for the `watermark` action.', {
    image: z
      .string()
      .default('system://images/watermark.png')
      .describe('The watermark image, if the `watermark` action does not name a file.'),
    position_y: oneOf(['center', 'top', 'bottom'], 'The vertical position of the watermark.'),
    position_x: oneOf(['center', 'left', 'right'], 'The horizontal position of the watermark.'),
    scale: z
      .number()
      .min(1)
      .max(100)
      .default(33)
      .describe("The watermark is scaled to fit inside this percentage of the image's width and height."),
    watermark_all: flag(false, 'Add the watermark to every raster (not SVG) image. A URL cannot turn it off.'),
  }),
});

const mediaType = z.object({
  type: z
    .enum(['image', 'animated', 'vector', 'video', 'audio', 'file'])
    .optional()
    .describe('The kind of media, which decides how HTML shows the file: as an image, a player or text.'),
  mime: z
    .string()
    .regex(/^[\w.+-]+\/[\w.+-]+(;[ -~]*)?$/, 'expected a media type such as image/png')
    .optional()
    .describe('The `Content-Type` header for files of this type.'),
  thumb: text('The icon for files of this type, as a path under `image://` (the `images/` folder).'),
  image: z
    .object({
      filters: z
        .object({ default: z.array(z.unknown()).optional().describe('Actions to apply to every file of this type.') })
        .optional()
        .describe('Filters are actions that apply without being written in the URL.'),
    })
    .optional()
    .describe('Image processing for files of this type.'),
});

const stream = z.object({
  type: z
    .enum(['ReadOnlyStream', 'Stream'])
    .optional()
    .describe('Accepted for compatibility with the Grav CMS. Gravure never writes to a stream of either type.'),
  public: z.boolean().optional().describe('Let anyone request the files of this stream, without a signed URL.'),
  extensionless: z
    .boolean()
    .optional()
    .describe('Also serve files that have no extension, if their content is an image.'),
  paths: z
    .array(z.string())
    .optional()
    .describe('The locations to search for files. It is short for `prefixes` with an empty prefix.'),
  prefixes: z
    .record(z.string(), z.array(z.string()))
    .optional()
    .describe(
      'For each path prefix, the locations to search in order: folders, other streams, or remote addresses such as `s3://bucket/uploads`.',
    ),
});

const security = section('Signed URLs, and which files may be served.', {
  secret: list(
    [],
    'One or more secrets for signing URLs. The first one signs new URLs. A signature made with any of them is accepted, so you can rotate secrets.',
  ).meta({ secret: true }),
  unsigned: oneOf(
    ['default', 'presets', 'sizes'],
    'Which actions are allowed without a signature. `default` allows all actions if there is no secret, and none if there is one. `presets` allows a single preset. `sizes` allows a single preset, or one size from `security.sizes`.',
  ),
  sizes: z
    .array(z.string().regex(/^\d+(x\d+)?$|^x\d+$/, 'expected a size such as 300x200, 640 or x480'))
    .default([])
    .describe('The sizes that `unsigned: sizes` allows without a signature, such as `300x200` or `640`.'),
  qualities: z
    .array(z.int().min(0).max(100))
    .default([])
    .describe('The `quality` values that `unsigned: sizes` allows together with those sizes.'),
  originals: flag(
    true,
    'Serve the original files of raster (not SVG) images. If false, only processed images are served.',
  ),
  follow_symlinks: flag(false, 'Follow symbolic links that point outside the root folder.'),
  sidecar_streams: list(
    [],
    'The streams whose files any sidecar (`.meta.yaml` file) may use as a watermark or a video poster.',
  ),
  api_token: text('The bearer token for the info, rewrite and playground routes under `/_gravure/`.').meta({
    secret: true,
  }),
  trusted_proxies: list([], 'The IP addresses or CIDR ranges of proxies whose `X-Forwarded-Host` header is trusted.'),
});

const limits = section('Limits that protect the server from files and requests that are too large.', {
  source_pixels: integer(
    210e6,
    1,
    1e11,
    'The maximum number of pixels in a source image. All frames of an animation together may have five times as many.',
  ),
  source_bytes: bytes('256MB', 'The maximum file size of a source image.'),
  frames: integer(1000, 1, 100_000, 'The maximum number of frames in an animation.'),
  output_pixels: integer(
    50e6,
    1,
    1e10,
    'The maximum number of pixels in the output and in every intermediate image. All frames of an animation together may have 20 times as many.',
  ),
  side: integer(
    65_500,
    1,
    65_500,
    'The maximum width or height, in pixels, of the output and of every intermediate image.',
  ),
  actions: integer(
    32,
    1,
    1000,
    "The maximum number of actions in one request, including those in the file's sidecar (`.meta.yaml` file).",
  ),
  srcset_widths: integer(64, 1, 1000, 'The maximum number of widths in one `srcset`.'),
  sidecar_bytes: bytes('1MB', 'The maximum file size of a sidecar (`.meta.yaml` file).'),
  body_bytes: bytes(
    '1MB',
    `The maximum size of a document sent to the \`/_gravure/rewrite\` route. The output of that route, or of a template, may be ${MAX_GROWTH} times as large.`,
  ),
  render_seconds: seconds(
    30,
    0.01,
    'The timeout, in seconds, for rendering one image, rewriting one document or running one template.',
  ),
});

export const schema = z.object({
  base_url: z
    .string()
    .default('')
    .describe(
      'The prefix for every URL that Gravure generates: the address of a CDN, or the path at which Gravure is mounted.',
    ),
  layout: oneOf(
    ['auto', 'plain', 'grav'],
    'How the root folder is organised. With `plain`, URL paths match file paths. With `grav`, it is the `user/` folder of a Grav CMS site. `auto` chooses `grav` if it has a `pages/` folder.',
  ),
  dialects: z
    .array(z.enum(['imgix', 'ipx']))
    .default([])
    .describe('Also accept the URL syntax of other image services: `imgix`, `ipx` or both.'),
  images,
  presets: z
    .record(z.string(), z.string())
    .default({})
    .describe(
      'Named lists of actions, each written as a query string, such as `card: cropZoom=600,400`. Use one with `preset=card`.',
    ),
  media: section('File types and metadata.', {
    auto_metadata_exif: flag(
      false,
      "Make an image's EXIF and IPTC metadata available to templates and code as `meta.exif`.",
    ),
    exif_gps: flag(false, 'Include the GPS position in `meta.exif`.'),
    public_fields: list(
      ['alt_text', 'alt', 'title', 'caption', 'credit', 'copyright', 'class', 'id', 'focus'],
      'The keys of a sidecar (`.meta.yaml` file) that the `/_gravure/info/` route returns.',
    ),
    types: z
      .record(z.string(), mediaType)
      .default({})
      .describe(
        'Adds or changes file types, by extension. The actions in an entry named `defaults` apply to all types that have none of their own.',
      ),
  }),
  pages: section('How Markdown pages and Twig templates are rendered.', {
    theme: text('The folder under `themes/` that `theme://` points to.'),
    process: section('Which processors run on the text of a page.', {
      markdown: flag(true, "Render the text of a page as Markdown. The page's front matter can override this."),
      twig: flag(
        false,
        "Run the text of a page through the Twig template engine first. The page's front matter can override this.",
      ),
    }),
  }),
  home: section('The home page of a Grav CMS site.', {
    alias: z.string().default('/home').describe('The route (URL path) of the page to use as the home page, `/`.'),
  }),
  login: section('Pages that need a login. These settings come from the login plugin of the Grav CMS.', {
    parent_acl: flag(
      false,
      'A page without `access` in its front matter inherits the access rules of its parent pages.',
    ),
    protect_protected_page_media: flag(false, 'Make the media files of a page private if the page needs a login.'),
  }),
  streams: section('Streams: named groups of local or remote folders that files are read from.', {
    schemes: z
      .record(z.string(), stream)
      .default({})
      .describe('The streams, by name. A stream named `brand` has addresses such as `brand://logo.png`.'),
  }),
  languages: section('Sites with more than one language.', {
    supported: z
      .array(
        z
          .string()
          .regex(/^([a-zA-Z]{2,3}|\d{1,4})([-_][a-zA-Z\d]{2,8})*$/, 'expected a language tag such as en or de-CH'),
      )
      .default([])
      .describe("The site's languages, as tags such as `en` or `de-CH`. The first is the default."),
    default_lang: text('The default language, if it is not the first one in `supported`.'),
    include_default_lang: flag(
      true,
      'Add the language prefix, such as `/en`, to generated URLs for the default language too.',
    ),
    http_accept_language: flag(
      false,
      'If a URL has no language prefix, choose the language from the `Accept-Language` header.',
    ),
  }),
  sites: section('Serving several sites from one process. Each folder under `env/` or `sites/` is a site.', {
    by: oneOf(
      ['host', 'path'],
      'Which part of a request selects the site: the host name, or the first segment of the path.',
    ),
    unknown: oneOf(
      ['root', '404'],
      'The response to a request that matches no site. `root` serves it from the root folder, and `404` returns Not Found.',
    ),
  }),
  plugins: z
    .record(
      z.string(),
      z.looseObject({
        module: text("The plugin's package name, or the path of its file relative to the root folder."),
        enabled: z
          .boolean()
          .optional()
          .describe(
            'Turns the plugin on or off. Keys other than `module` and `enabled` are passed to the plugin as its settings.',
          ),
      }),
    )
    .default({})
    .describe('The plugins to load and their settings, by plugin name.'),
  security,
  limits,
  http: section('HTTP response headers.', {
    max_age: integer(
      60,
      0,
      31_536_000,
      'How many seconds browsers and CDNs may cache a response whose URL has no current `v` (content version) parameter. With a current `v`, they may cache it for a year.',
    ),
    cors: list([], 'The origins whose scripts may read responses (CORS), or `*` for all.'),
    accel_redirect: flag(
      false,
      'Let nginx send original files and disk cache hits itself, with `X-Accel-Redirect`. It applies only to requests in which nginx sets the `X-Gravure-Accel` header.',
    ),
  }),
  server: section('The server that `gravure serve` starts.', {
    host: z.string().default('127.0.0.1').describe('The address to listen on.'),
    port: integer(3000, 0, 65_535, 'The port to listen on.'),
    drain_seconds: seconds(
      0,
      0,
      'How many seconds to keep serving after SIGTERM. During this time, the readiness check reports that the server is not ready.',
    ),
    playground: flag(false, 'Serve the playground, a page for trying out actions, at `/_gravure/`.'),
  }),
  pool: section('The worker processes that render images.', {
    workers: integer(
      0,
      0,
      1024,
      "The number of worker processes. 0 means one per CPU core, within a container's CPU and memory limits.",
    ),
    queue: integer(
      512,
      0,
      1e6,
      'The maximum number of jobs that wait for a worker. If the queue is full, requests get a 503.',
    ),
    memory: size
      .optional()
      .describe(
        "The memory limit for all running jobs together, and also for any single job. The default is 1500MB, or 60% of a container's memory limit if that is less.",
      ),
    worker_memory: bytes('270MB', 'A worker that uses more memory than this after a job is replaced with a new one.'),
    reductions: bytes(
      '64MB',
      'The memory in each worker for downscaled, decoded copies of sources. They make more sizes of the same image faster to render.',
    ),
    jpeg_reader: flag(
      true,
      "Use Gravure's own faster decoder, instead of sharp's, to make small, lossy images from baseline (not progressive) JPEGs. It applies only to drafts (made while a request waits).",
    ),
  }),
  cache: section('The caches for processed images: in memory, on disk and optionally on S3.', {
    path: text('The cache folder. The default is `cache` in the working directory.'),
    memory: bytes('64MB', 'The size of the memory cache.'),
    disk: bytes('2GB', 'The size of the disk cache. 0 turns it off.'),
    shared: z
      .string()
      .regex(/^s3:\/\/[^/]+/, 'expected s3://bucket/prefix')
      .optional()
      .describe('An S3 location for a cache that several servers share, written as `s3://bucket/prefix`.'),
    shared_timeout: seconds(
      1,
      0.01,
      'How many seconds to wait for the shared cache. After that, the server renders the image itself.',
    ),
    tmp_path: text(
      "The folder for the temporary files of ffmpeg and heif-convert. If it is not set or not writable, Gravure falls back to the system's temporary folder, and then to the cache folder.",
    ),
  }),
  remote: section('Source files that are read from S3 or over HTTP.', {
    revalidate_seconds: seconds(1, 0, 'How many seconds to use a remote file before checking whether it has changed.'),
    timeout_seconds: seconds(15, 0.01, 'A request to a remote server fails if no data arrives for this many seconds.'),
    file_bytes: bytes('256MB', 'The maximum size of one remote file.'),
    disk: bytes('2GB', 'The disk space for local copies of remote files.'),
  }),
  s3: section('The S3 connection, for remote source files and the shared cache.', {
    endpoint: text('The URL of an S3-compatible server, if you do not use AWS.'),
    region: text('The S3 region. The default is the `AWS_REGION` environment variable, or else `us-east-1`.'),
    path_style: z
      .boolean()
      .optional()
      .describe(
        'Put the bucket name in the URL path instead of the host name. The default is true if `endpoint` is set.',
      ),
    access_key_id: text('The access key ID. If it is not set, the AWS SDK looks for credentials in its usual places.'),
    secret_access_key: text('The secret access key.').meta({ secret: true }),
  }),
  log: section('Logging.', {
    level: oneOf(
      ['info', 'debug', 'warn', 'error', 'silent'],
      'The lowest level to log. Requests are logged at `info`.',
    ),
    path: text('The folder in which to write `gravure.log`. By default, the log goes to standard output.'),
  }),
});

/** The validated configuration, with defaults filled in. The type that users write is `ConfigInput` in input.ts. */
export type Config = z.output<typeof schema>;

export type MediaTypeConfig = z.output<typeof mediaType>;
