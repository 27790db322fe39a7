// Generated from the schema by `npm run generate`.

/**
 * Gravure's settings, with the same keys as `config/gravure.yaml`. Every key is optional.
 *
 * @example
 * createGravure({
 *   root: 'media',
 *   config: { base_url: 'https://cdn.example.com', images: { default_image_quality: 80 } },
 * });
 */
export type ConfigInput = {
  /**
   * The prefix for every URL that Gravure generates: the address of a CDN, or the path at which Gravure
   * is mounted.
   * @default ''
   */
  base_url?: string | undefined;
  /**
   * How the root folder is organised. With `plain`, URL paths match file paths. With `grav`, it is the
   * `user/` folder of a Grav CMS site. `auto` chooses `grav` if it has a `pages/` folder.
   * @default 'auto'
   */
  layout?: 'auto' | 'plain' | 'grav' | undefined;
  /**
   * Also accept the URL syntax of other image services: `imgix`, `ipx` or both.
   * @default []
   */
  dialects?: ('imgix' | 'ipx')[] | undefined;
  /** How images are encoded, and how their HTML is written. */
  images?:
    | {
        /**
         * The JPEG quality, if the URL has no `quality` action. From 0 to 100.
         * @default 85
         */
        default_image_quality?: number | undefined;
        /**
         * The WebP quality, if the URL has no `quality` action. From 0 to 100.
         * @default 80
         */
        webp_quality?: number | undefined;
        /**
         * The AVIF quality, if the URL has no `quality` action. From 0 to 100.
         * @default 50
         */
        avif_quality?: number | undefined;
        /**
         * The visual quality that `quality=auto` must reach, as a SSIMULACRA 2 score. 50 is medium, 70 is
         * high, and 90 looks the same as the original. From 1 to 100.
         * @default 70
         */
        quality_score?: number | undefined;
        /**
         * If set, `quality=auto` must reach this SSIM (structural similarity) of the brightness, and
         * `quality_score` is not used. From 0.5 to 1.
         */
        quality_target?: number | undefined;
        /**
         * When an image is requested again, use idle time to replace its draft (the fast first encoding) with
         * a final (a slower encoding that makes a smaller file).
         * @default false
         */
        refine?: boolean | undefined;
        /**
         * The format of a processed image, if the URL has no `format` action. `source` keeps the format of the
         * source if possible. `auto` works like `format=auto`.
         * @default 'source'
         */
        default_format?: 'source' | 'auto' | undefined;
        /** How hard the encoders work. A higher effort is slower, and makes smaller files. */
        effort?:
          | {
              /**
               * The WebP encoder effort. The default is 2 for drafts (made while a request waits) and 6 for finals
               * (made in builds or in idle time). From 0 to 6.
               */
              webp?: number | undefined;
              /**
               * The AVIF encoder effort. Higher values are much slower. The default is 2 for drafts (made while a
               * request waits) and 4 for finals (made in builds or in idle time). From 0 to 9.
               */
              avif?: number | undefined;
            }
          | undefined;
        /** Write progressive JPEGs. By default, only finals (made in builds or in idle time) are progressive. */
        progressive?: boolean | undefined;
        /**
         * Use mozjpeg's settings, which are slower and make smaller JPEGs, even for drafts (made while a
         * request waits). Finals use them anyway.
         * @default false
         */
        mozjpeg?: boolean | undefined;
        /**
         * Keep the EXIF copyright and artist fields in processed images.
         * @default false
         */
        keep_copyright?: boolean | undefined;
        /**
         * Keep an RGB colour profile such as Display P3, instead of converting the image to sRGB.
         * @default false
         */
        keep_profile?: boolean | undefined;
        /** The path of an image to send, with status 404, when the requested image is missing or private. */
        fallback?: string | undefined;
        /**
         * In generated HTML, add the `cache` action to every image that has no other action.
         * @default false
         */
        cache_all?: boolean | undefined;
        /** Attributes that prevent layout shift (CLS) while images load. */
        cls?:
          | {
              /**
               * Add the real `width` and `height` attributes to every `<img>`.
               * @default true
               */
              auto_sizes?: boolean | undefined;
              /**
               * Add the CSS variable `--aspect-ratio` to the `style` of every `<img>`.
               * @default false
               */
              aspect_ratio?: boolean | undefined;
              /**
               * Divide the `width` and `height` attributes by this number, so that images look sharp on high-density
               * screens. From 1 to 4.
               * @default 1
               */
              retina_scale?: number | undefined;
            }
          | undefined;
        /**
         * Defaults for images. Every key other than `loading`, `decoding` and `fetchpriority` is an action to
         * apply to images in Markdown, such as `cropResize: 1200,1200`.
         */
        defaults?:
          | {
              /**
               * The default `loading` attribute of an `<img>`. `auto` omits it.
               * @default 'auto'
               */
              loading?: 'auto' | 'lazy' | 'eager' | undefined;
              /**
               * The default `decoding` attribute of an `<img>`. `auto` omits it.
               * @default 'auto'
               */
              decoding?: 'auto' | 'sync' | 'async' | undefined;
              /**
               * The default `fetchpriority` attribute of an `<img>`. `auto` omits it.
               * @default 'auto'
               */
              fetchpriority?: 'auto' | 'high' | 'low' | undefined;
              [key: string]: unknown;
            }
          | undefined;
        /** The defaults for the `watermark` action. */
        watermark?:
          | {
              /**
               * The watermark image, if the `watermark` action does not name a file.
               * @default 'system://images/watermark.png'
               */
              image?: string | undefined;
              /**
               * The vertical position of the watermark.
               * @default 'center'
               */
              position_y?: 'center' | 'top' | 'bottom' | undefined;
              /**
               * The horizontal position of the watermark.
               * @default 'center'
               */
              position_x?: 'center' | 'left' | 'right' | undefined;
              /**
               * The watermark is scaled to fit inside this percentage of the image's width and height. From 1 to
               * 100.
               * @default 33
               */
              scale?: number | undefined;
              /**
               * Add the watermark to every raster (not SVG) image. A URL cannot turn it off.
               * @default false
               */
              watermark_all?: boolean | undefined;
            }
          | undefined;
      }
    | undefined;
  /**
   * Named lists of actions, each written as a query string, such as `card: cropZoom=600,400`. Use one
   * with `preset=card`.
   */
  presets?: Record<string, string> | undefined;
  /** File types and metadata. */
  media?:
    | {
        /**
         * Make an image's EXIF and IPTC metadata available to templates and code as `meta.exif`.
         * @default false
         */
        auto_metadata_exif?: boolean | undefined;
        /**
         * Include the GPS position in `meta.exif`.
         * @default false
         */
        exif_gps?: boolean | undefined;
        /**
         * The keys of a sidecar (`.meta.yaml` file) that the `/_gravure/info/` route returns.
         * @default ['alt_text', 'alt', 'title', 'caption', 'credit', 'copyright', 'class', 'id', 'focus']
         */
        public_fields?: string[] | undefined;
        /**
         * Adds or changes file types, by extension. The actions in an entry named `defaults` apply to all
         * types that have none of their own.
         */
        types?:
          | Record<
              string,
              {
                /** The kind of media, which decides how HTML shows the file: as an image, a player or text. */
                type?: 'image' | 'animated' | 'vector' | 'video' | 'audio' | 'file' | undefined;
                /** The `Content-Type` header for files of this type. */
                mime?: string | undefined;
                /** The icon for files of this type, as a path under `image://` (the `images/` folder). */
                thumb?: string | undefined;
                /** Image processing for files of this type. */
                image?:
                  | {
                      /** Filters are actions that apply without being written in the URL. */
                      filters?:
                        | {
                            /** Actions to apply to every file of this type. */
                            default?: unknown[] | undefined;
                          }
                        | undefined;
                    }
                  | undefined;
              }
            >
          | undefined;
      }
    | undefined;
  /** How Markdown pages and Twig templates are rendered. */
  pages?:
    | {
        /** The folder under `themes/` that `theme://` points to. */
        theme?: string | undefined;
        /** Which processors run on the text of a page. */
        process?:
          | {
              /**
               * Render the text of a page as Markdown. The page's front matter can override this.
               * @default true
               */
              markdown?: boolean | undefined;
              /**
               * Run the text of a page through the Twig template engine first. The page's front matter can override
               * this.
               * @default false
               */
              twig?: boolean | undefined;
            }
          | undefined;
      }
    | undefined;
  /** The home page of a Grav CMS site. */
  home?:
    | {
        /**
         * The route (URL path) of the page to use as the home page, `/`.
         * @default '/home'
         */
        alias?: string | undefined;
      }
    | undefined;
  /** Pages that need a login. These settings come from the login plugin of the Grav CMS. */
  login?:
    | {
        /**
         * A page without `access` in its front matter inherits the access rules of its parent pages.
         * @default false
         */
        parent_acl?: boolean | undefined;
        /**
         * Make the media files of a page private if the page needs a login.
         * @default false
         */
        protect_protected_page_media?: boolean | undefined;
      }
    | undefined;
  /** Streams: named groups of local or remote folders that files are read from. */
  streams?:
    | {
        /** The streams, by name. A stream named `brand` has addresses such as `brand://logo.png`. */
        schemes?:
          | Record<
              string,
              {
                /** Accepted for compatibility with the Grav CMS. Gravure never writes to a stream of either type. */
                type?: 'ReadOnlyStream' | 'Stream' | undefined;
                /** Let anyone request the files of this stream, without a signed URL. */
                public?: boolean | undefined;
                /** Also serve files that have no extension, if their content is an image. */
                extensionless?: boolean | undefined;
                /** The locations to search for files. It is short for `prefixes` with an empty prefix. */
                paths?: string[] | undefined;
                /**
                 * For each path prefix, the locations to search in order: folders, other streams, or remote addresses
                 * such as `s3://bucket/uploads`.
                 */
                prefixes?: Record<string, string[]> | undefined;
              }
            >
          | undefined;
      }
    | undefined;
  /** Sites with more than one language. */
  languages?:
    | {
        /**
         * The site's languages, as tags such as `en` or `de-CH`. The first is the default.
         * @default []
         */
        supported?: string[] | undefined;
        /** The default language, if it is not the first one in `supported`. */
        default_lang?: string | undefined;
        /**
         * Add the language prefix, such as `/en`, to generated URLs for the default language too.
         * @default true
         */
        include_default_lang?: boolean | undefined;
        /**
         * If a URL has no language prefix, choose the language from the `Accept-Language` header.
         * @default false
         */
        http_accept_language?: boolean | undefined;
      }
    | undefined;
  /** Serving several sites from one process. Each folder under `env/` or `sites/` is a site. */
  sites?:
    | {
        /**
         * Which part of a request selects the site: the host name, or the first segment of the path.
         * @default 'host'
         */
        by?: 'host' | 'path' | undefined;
        /**
         * The response to a request that matches no site. `root` serves it from the root folder, and `404`
         * returns Not Found.
         * @default 'root'
         */
        unknown?: '404' | 'root' | undefined;
      }
    | undefined;
  /** The plugins to load and their settings, by plugin name. */
  plugins?:
    | Record<
        string,
        {
          /** The plugin's package name, or the path of its file relative to the root folder. */
          module?: string | undefined;
          /**
           * Turns the plugin on or off. Keys other than `module` and `enabled` are passed to the plugin as its
           * settings.
           */
          enabled?: boolean | undefined;
          [key: string]: unknown;
        }
      >
    | undefined;
  /** Signed URLs, and which files may be served. */
  security?:
    | {
        /**
         * One or more secrets for signing URLs. The first one signs new URLs. A signature made with any of
         * them is accepted, so you can rotate secrets.
         * @default []
         */
        secret?: string | string[] | undefined;
        /**
         * Which actions are allowed without a signature. `default` allows all actions if there is no secret,
         * and none if there is one. `presets` allows a single preset. `sizes` allows a single preset, or one
         * size from `security.sizes`.
         * @default 'default'
         */
        unsigned?: 'default' | 'presets' | 'sizes' | undefined;
        /**
         * The sizes that `unsigned: sizes` allows without a signature, such as `300x200` or `640`.
         * @default []
         */
        sizes?: string[] | undefined;
        /**
         * The `quality` values that `unsigned: sizes` allows together with those sizes.
         * @default []
         */
        qualities?: number[] | undefined;
        /**
         * Serve the original files of raster (not SVG) images. If false, only processed images are served.
         * @default true
         */
        originals?: boolean | undefined;
        /**
         * Follow symbolic links that point outside the root folder.
         * @default false
         */
        follow_symlinks?: boolean | undefined;
        /**
         * The streams whose files any sidecar (`.meta.yaml` file) may use as a watermark or a video poster.
         * @default []
         */
        sidecar_streams?: string[] | undefined;
        /** The bearer token for the info, rewrite and playground routes under `/_gravure/`. */
        api_token?: string | undefined;
        /**
         * The IP addresses or CIDR ranges of proxies whose `X-Forwarded-Host` header is trusted.
         * @default []
         */
        trusted_proxies?: string[] | undefined;
      }
    | undefined;
  /** Limits that protect the server from files and requests that are too large. */
  limits?:
    | {
        /**
         * The maximum number of pixels in a source image. All frames of an animation together may have five
         * times as many. From 1 to 100000000000.
         * @default 210000000
         */
        source_pixels?: number | undefined;
        /**
         * The maximum file size of a source image. A number of bytes, or a size such as `'64MB'`.
         * @default '256MB'
         */
        source_bytes?: number | string | undefined;
        /**
         * The maximum number of frames in an animation. From 1 to 100000.
         * @default 1000
         */
        frames?: number | undefined;
        /**
         * The maximum number of pixels in the output and in every intermediate image. All frames of an
         * animation together may have 20 times as many. From 1 to 10000000000.
         * @default 50000000
         */
        output_pixels?: number | undefined;
        /**
         * The maximum width or height, in pixels, of the output and of every intermediate image. From 1 to
         * 65500.
         * @default 65500
         */
        side?: number | undefined;
        /**
         * The maximum number of actions in one request, including those in the file's sidecar (`.meta.yaml`
         * file). From 1 to 1000.
         * @default 32
         */
        actions?: number | undefined;
        /**
         * The maximum number of widths in one `srcset`. From 1 to 1000.
         * @default 64
         */
        srcset_widths?: number | undefined;
        /**
         * The maximum file size of a sidecar (`.meta.yaml` file). A number of bytes, or a size such as
         * `'64MB'`.
         * @default '1MB'
         */
        sidecar_bytes?: number | string | undefined;
        /**
         * The maximum size of a document sent to the `/_gravure/rewrite` route. The output of that route, or
         * of a template, may be 64 times as large. A number of bytes, or a size such as `'64MB'`.
         * @default '1MB'
         */
        body_bytes?: number | string | undefined;
        /**
         * The timeout, in seconds, for rendering one image, rewriting one document or running one template.
         * From 0.01 to 86400.
         * @default 30
         */
        render_seconds?: number | undefined;
      }
    | undefined;
  /** HTTP response headers. */
  http?:
    | {
        /**
         * How many seconds browsers and CDNs may cache a response whose URL has no current `v` (content
         * version) parameter. With a current `v`, they may cache it for a year. From 0 to 31536000.
         * @default 60
         */
        max_age?: number | undefined;
        /**
         * The origins whose scripts may read responses (CORS), or `*` for all.
         * @default []
         */
        cors?: string[] | undefined;
        /**
         * Let nginx send original files and disk cache hits itself, with `X-Accel-Redirect`. It applies only
         * to requests in which nginx sets the `X-Gravure-Accel` header.
         * @default false
         */
        accel_redirect?: boolean | undefined;
      }
    | undefined;
  /** The server that `gravure serve` starts. */
  server?:
    | {
        /**
         * The address to listen on.
         * @default '127.0.0.1'
         */
        host?: string | undefined;
        /**
         * The port to listen on. From 0 to 65535.
         * @default 3000
         */
        port?: number | undefined;
        /**
         * How many seconds to keep serving after SIGTERM. During this time, the readiness check reports that
         * the server is not ready. From 0 to 86400.
         * @default 0
         */
        drain_seconds?: number | undefined;
        /**
         * Serve the playground, a page for trying out actions, at `/_gravure/`.
         * @default false
         */
        playground?: boolean | undefined;
      }
    | undefined;
  /** The worker processes that render images. */
  pool?:
    | {
        /**
         * The number of worker processes. 0 means one per CPU core, within a container's CPU and memory
         * limits. From 0 to 1024.
         * @default 0
         */
        workers?: number | undefined;
        /**
         * The maximum number of jobs that wait for a worker. If the queue is full, requests get a 503. From 0
         * to 1000000.
         * @default 512
         */
        queue?: number | undefined;
        /**
         * The memory limit for all running jobs together, and also for any single job. The default is 1500MB,
         * or 60% of a container's memory limit if that is less. A number of bytes, or a size such as `'64MB'`.
         */
        memory?: number | string | undefined;
        /**
         * A worker that uses more memory than this after a job is replaced with a new one. A number of bytes,
         * or a size such as `'64MB'`.
         * @default '270MB'
         */
        worker_memory?: number | string | undefined;
        /**
         * The memory in each worker for downscaled, decoded copies of sources. They make more sizes of the
         * same image faster to render. A number of bytes, or a size such as `'64MB'`.
         * @default '64MB'
         */
        reductions?: number | string | undefined;
        /**
         * Use Gravure's own faster decoder, instead of sharp's, to make small, lossy images from baseline (not
         * progressive) JPEGs. It applies only to drafts (made while a request waits).
         * @default true
         */
        jpeg_reader?: boolean | undefined;
      }
    | undefined;
  /** The caches for processed images: in memory, on disk and optionally on S3. */
  cache?:
    | {
        /** The cache folder. The default is `cache` in the working directory. */
        path?: string | undefined;
        /**
         * The size of the memory cache. A number of bytes, or a size such as `'64MB'`.
         * @default '64MB'
         */
        memory?: number | string | undefined;
        /**
         * The size of the disk cache. 0 turns it off. A number of bytes, or a size such as `'64MB'`.
         * @default '2GB'
         */
        disk?: number | string | undefined;
        /** An S3 location for a cache that several servers share, written as `s3://bucket/prefix`. */
        shared?: string | undefined;
        /**
         * How many seconds to wait for the shared cache. After that, the server renders the image itself. From
         * 0.01 to 86400.
         * @default 1
         */
        shared_timeout?: number | undefined;
        /**
         * The folder for the temporary files of ffmpeg and heif-convert. If it is not set or not writable,
         * Gravure falls back to the system's temporary folder, and then to the cache folder.
         */
        tmp_path?: string | undefined;
      }
    | undefined;
  /** Source files that are read from S3 or over HTTP. */
  remote?:
    | {
        /**
         * How many seconds to use a remote file before checking whether it has changed. From 0 to 86400.
         * @default 1
         */
        revalidate_seconds?: number | undefined;
        /**
         * A request to a remote server fails if no data arrives for this many seconds. From 0.01 to 86400.
         * @default 15
         */
        timeout_seconds?: number | undefined;
        /**
         * The maximum size of one remote file. A number of bytes, or a size such as `'64MB'`.
         * @default '256MB'
         */
        file_bytes?: number | string | undefined;
        /**
         * The disk space for local copies of remote files. A number of bytes, or a size such as `'64MB'`.
         * @default '2GB'
         */
        disk?: number | string | undefined;
      }
    | undefined;
  /** The S3 connection, for remote source files and the shared cache. */
  s3?:
    | {
        /** The URL of an S3-compatible server, if you do not use AWS. */
        endpoint?: string | undefined;
        /** The S3 region. The default is the `AWS_REGION` environment variable, or else `us-east-1`. */
        region?: string | undefined;
        /**
         * Put the bucket name in the URL path instead of the host name. The default is true if `endpoint` is
         * set.
         */
        path_style?: boolean | undefined;
        /** The access key ID. If it is not set, the AWS SDK looks for credentials in its usual places. */
        access_key_id?: string | undefined;
        /** The secret access key. */
        secret_access_key?: string | undefined;
      }
    | undefined;
  /** Logging. */
  log?:
    | {
        /**
         * The lowest level to log. Requests are logged at `info`.
         * @default 'info'
         */
        level?: 'info' | 'debug' | 'warn' | 'error' | 'silent' | undefined;
        /** The folder in which to write `gravure.log`. By default, the log goes to standard output. */
        path?: string | undefined;
      }
    | undefined;
};
