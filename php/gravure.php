<?php

namespace Grav\Plugin;

use Grav\Common\Page\Page;
use Grav\Common\Plugin;
use Grav\Events\PluginsLoadedEvent;
use Gravure\Grav\Origin;
use Gravure\Grav\OriginMedia;
use Gravure\Grav\Secrets;
use Gravure\Grav\Sites;
use RocketTheme\Toolbox\Event\Event;
use Twig\TwigFunction;

require_once __DIR__ . '/autoload.php';

/** The Grav plugin. It hands the site's image processing over to a Gravure origin. */
class GravurePlugin extends Plugin
{
    private bool $sitesByPath = false;
    /** @var array<int, true> the pages whose content was rendered in this request, by object id */
    private array $rendered = [];

    /**
     * These listeners run even if the plugin is disabled. They read the configuration later, because Grav may still be
     * loading it here.
     */
    public function __construct($name, $grav, $config = null)
    {
        parent::__construct($name, $grav, $config);
        $grav['events']->addListener(PluginsLoadedEvent::class, function (): void {
            $this->sitesByPath = $this->grav['config']->get('gravure.sites.by') === 'path';
            Origin::$followsLinks = $this->grav['config']->get('gravure.security.follow_symlinks') === true;
            Secrets::hide($this->grav);
        }, 100000);
        $grav['events']->addListener('onAdminSave', static fn (Event $event) => Secrets::keepInFile($event['object']));
    }

    public static function getSubscribedEvents(): array
    {
        return ['onPluginsInitialized' => ['onPluginsInitialized', 0]];
    }

    public function onPluginsInitialized(): void
    {
        $setting = fn (string $name): string => trim((string) $this->config->get("plugins.gravure.$name"));
        $origin = $setting('origin');
        if ($this->isAdmin() || $origin === '') {
            return;
        }
        $site = $setting('site') ?: Sites::nameAt($origin, $this->sitesByPath);
        $needsHost = $this->config->get('system.absolute_urls') && preg_match('~^/(?!/)~', $origin);
        Origin::connect(($needsHost ? $this->grav['uri']->base() : '') . $origin, Secrets::forSigning(), $site);
        $this->enable([
            'onPagesInitialized' => ['onPagesInitialized', 100000],
            'onPageContentRaw' => ['onPageContentRaw', 100000],
            'onPageContent' => ['onPageContent', 100000],
            'onTwigInitialized' => ['onTwigInitialized', 0],
        ]);
    }

    /** Replaces the media of all pages, since a template can reach any. This reads no folder, so it is cheap. */
    public function onPagesInitialized(): void
    {
        if ($this->config->get('system.pages.type') !== 'flex') {
            array_map([$this, 'takeOver'], $this->grav['pages']->instances());
        }
    }

    /** Also covers the pages that other plugins add. */
    public function onPageContentRaw(Event $event): void
    {
        $this->takeOver($event['page']);
        $this->rendered[spl_object_id($event['page'])] = true;
    }

    /** Renders cached content again if one of its images has changed, because Grav's page cache ignores images. */
    public function onPageContent(Event $event): void
    {
        $page = $event['page'];
        if (!$page instanceof Page || isset($this->rendered[spl_object_id($page)])) {
            return;
        }
        // Ignore URLs that the author pasted into the Markdown, because rendering again would not update them.
        $isEmitted = static fn (string $version): bool => !str_contains((string) $page->rawMarkdown(), $version);
        if (!array_filter(Origin::oldVersionsIn((string) $page->getRawContent()), $isEmitted)) {
            return;
        }
        $this->rendered[spl_object_id($page)] = true;
        $this->grav['cache']->delete(md5('page' . $page->getCacheKey()));
        (fn () => $this->content = $this->content_meta = null)->call($page);
        $page->content();
        // `content()` has already sent this event to the other plugins.
        $event->stopPropagation();
    }

    public function onTwigInitialized(): void
    {
        $this->grav['twig']->twig()->addFunction(new TwigFunction('media_directory', function ($folder) {
            $locator = $this->grav['locator'];
            $found = $locator->isStream($folder) ? $locator->findResource($folder) : $folder;
            return $found && is_dir($found) ? new OriginMedia(str_starts_with($found, 'user/') ? GRAV_ROOT . "/$found" : $found) : null;
        }));
    }

    /**
     * Gives a page an `OriginMedia`. Grav's own setter is bypassed: it would cache the media, which reads the folder.
     */
    private function takeOver(mixed $page): void
    {
        if ($page instanceof Page) {
            (function (): void {
                if (!$this->media instanceof OriginMedia) {
                    $this->media = new OriginMedia($this->getMediaFolder(), $this->getMediaOrder());
                }
            })->call($page);
        }
    }
}
