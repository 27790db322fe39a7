<?php
// Stand-ins for as much of Grav as the plugin touches. `request()` runs the plugin as one request to Grav does.

namespace RocketTheme\Toolbox\Event {
    class Event extends \ArrayObject
    {
        public bool $stopped = false;
        public function stopPropagation(): void { $this->stopped = true; }
    }
}

namespace Grav\Common\Data {
    /** Values by dotted key. */
    class Data
    {
        public function __construct(protected array $items = [], private ?object $file = null) {}
        public function file() { return $this->file; }
        public function toArray(): array { return $this->items; }
        public function get($key) { return array_reduce(explode('.', $key), fn ($inner, $name) => $inner[$name] ?? null, $this->items); }

        public function set($key, $value)
        {
            $nested = array_reduce(array_reverse(explode('.', $key)), fn ($inner, $name) => [$name => $inner], $value);
            $this->items = array_replace_recursive($this->items, $nested);
        }

        public function undef($key) { $this->get($key) === null || $this->set($key, null); }
    }
}

namespace Grav\Common {
    class Grav extends \ArrayObject
    {
        public static function instance(): self
        {
            static $grav;
            return $grav ??= new self();
        }
    }

    class Plugin
    {
        protected $config;
        public function __construct(public $name, protected $grav) { $this->config = $grav['config']; }
        public function isAdmin() { return isset($this->grav['admin']); }

        public function enable(array $events)
        {
            foreach ($events as $name => [$method, $priority]) {
                $this->grav['events']->addListener($name, [$this, $method], $priority);
            }
        }
    }
}

namespace Grav\Common\Page\Medium {
    /** Its URL tells that Grav would have rendered it, and with which actions. */
    class ImageMedium extends \Grav\Common\Data\Data
    {
        public static $magic_actions = ['resize', 'zoomCrop', 'sepia', 'fill'];
        protected $image, $medium_querystring, $alternatives, $auto_sizes, $sizes = '100vw';
        private array $done = [];

        public function reset() { $this->done = []; return $this; }
        public function __call($method, $args) { $this->done[] = $method; return $this; }
        public function addMetaFile($file) { return $this; }
        public function watermark() { return self::__call('watermark', []); }
        public function sizes($sizes = null) { return $sizes ? [$this->sizes = $sizes, $this][1] : $this->sizes; }
        public function sourceParsedownElement(array $attributes, $reset = true) { return ['attributes' => $this->srcset($reset) ? ['sizes' => $this->sizes()] : []]; }
        public function urlHash() { return ''; }
        public function url($reset = true) { return 'grav:' . implode(',', [$this->get('filename'), ...$this->done]); }
    }

    class MediumFactory
    {
        public static function fromFile($file, array $params = [])
        {
            [$width, $height] = getimagesize($file);
            return new ImageMedium(['type' => 'image', 'filepath' => $file, 'filename' => basename($file)] + compact('width', 'height'));
        }
    }
}

namespace Grav\Common\Page {
    use Grav\Common\Grav;

    class Media implements \ArrayAccess
    {
        protected $items = [], $images = [], $videos = [], $audios = [], $files = [];

        public function __construct(private $path, ?array $order = null, $load = true) { $load && $this->init(); }
        public function createFromFile($file, array $params = []) { return Medium\MediumFactory::fromFile($file); }
        public function add($name, $file) { $this->items[$name] = $file; }
        public function offsetExists($offset): bool { return isset($this->items[$offset]); }
        public function offsetSet($offset, $value): void {}
        public function offsetUnset($offset): void {}
        #[\ReturnTypeWillChange]
        public function offsetGet($offset) { return $this->items[$offset] ?? null; }
        protected function getGrav() { return Grav::instance(); }

        protected function init()
        {
            foreach (glob("$this->path/*.jpg") as $file) {
                $this->add(preg_replace('/@\dx/', '', basename($file)), $this->createFromFile($file));
            }
        }
    }

    /** In its text, `{address}` becomes an image. Its content is cached until someone deletes it. */
    class Page
    {
        public int $renders = 0;
        protected $media, $content, $content_meta;

        public function __construct(private string $folder) {}
        public function getMediaFolder() { return $this->folder; }
        public function getMediaOrder() { return null; }
        public function getCacheKey() { return $this->folder; }
        public function getRawContent() { return $this->content; }
        public function rawMarkdown() { return file_get_contents("$this->folder/default.md"); }
        public function media() { return $this->media ??= new Media($this->folder); }

        public function content()
        {
            [$grav, $entry] = [Grav::instance(), getenv('CACHE') . '/' . md5("page$this->folder")];
            if ($this->content === null) {
                if (!file_exists($entry)) {
                    $this->renders++;
                    $grav['events']->fire('onPageContentRaw', ['page' => $this]);
                    $image = fn ($match) => '<img src="' . htmlspecialchars($this->media()[$match[1]]->resize(30)->url()) . '">';
                    file_put_contents($entry, preg_replace_callback('/\{(.+?)\}/', $image, $this->rawMarkdown()));
                }
                $this->content = file_get_contents($entry);
                $grav['events']->fire('onPageContent', ['page' => $this]);
            }
            return $this->content;
        }
    }
}

namespace {
    use Grav\Common\Page\Page;

    class Events
    {
        private array $listeners = [];

        public function addListener($name, $listener, $priority = 0) { $this->listeners[$name][$priority][] = $listener; }

        public function fire($name, array $data = [])
        {
            [$event, $byPriority] = [new RocketTheme\Toolbox\Event\Event($data), $this->listeners[$name] ?? []];
            krsort($byPriority);
            foreach (array_merge(...$byPriority) as $listener) {
                $event->stopped || $listener($event);
            }
        }
    }

    /** Gives the page in that folder under `user/`. */
    function request(string $plugin, array $config, string $folder): Page
    {
        $page = new Page(USER_DIR . $folder);
        $grav = Grav\Common\Grav::instance();
        $grav->exchangeArray([
            'config' => new Grav\Common\Data\Data($config),
            'events' => $events = new Events(),
            'request' => new class ($_SERVER) {
                public function __construct(private array $serverParams) {}
                public function getServerParams() { return $this->serverParams; }
            },
            'uri' => new class {
                public function base() { return "https://$_SERVER[HTTP_HOST]"; }
            },
            'pages' => new class ($page) {
                public function __construct(private Page $page) {}
                public function instances() { return [$this->page]; }
            },
            'cache' => new class {
                public function delete($id) { unlink(getenv('CACHE') . "/$id"); }
            },
            'locator' => new class {
                public function isStream($path) { return str_starts_with($path, 'user://'); }
                public function findResource($path) { return file_exists($file = USER_DIR . substr($path, 7)) ? $file : false; }
            },
        ]);
        require $plugin;
        $instance = new Grav\Plugin\GravurePlugin('gravure', $grav);
        if ($grav['config']->get('plugins.gravure.enabled') !== false) {
            $instance->enable($instance::getSubscribedEvents());
        }
        foreach ([Grav\Events\PluginsLoadedEvent::class, 'onPluginsInitialized', 'onPagesInitialized'] as $name) {
            $events->fire($name);
        }
        return $page;
    }
}
