<?php

namespace Gravure\Grav;

use Grav\Common\Page\Media;
use Grav\Common\Page\Medium\MediumFactory;

/**
 * A folder's media, with images of the origin. The folder is read only when something asks for them.
 *
 * @internal
 */
final class OriginMedia extends Media
{
    private const LISTS = ['items', 'images', 'videos', 'audios', 'files'];

    private bool $unread = true;
    private array $streams = [];

    public function __construct($path, ?array $order = null)
    {
        parent::__construct($path, $order, false);
        // PHP calls the two methods below at the first use of a property that has been unset.
        unset($this->items, $this->images, $this->videos, $this->audios, $this->files);
    }

    public function &__get($name)
    {
        $nothing = null;
        if (in_array($name, self::LISTS, true)) {
            $this->__isset($name);
            return $this->$name;
        }
        return $nothing;
    }

    public function __isset($name)
    {
        if (!$this->unread || !in_array($name, self::LISTS, true)) {
            return false;
        }
        $this->unread = false;
        $this->items = $this->images = $this->videos = $this->audios = $this->files = [];
        $this->init();
        return true;
    }

    /** Grav would render the densities that a set lacks. The origin makes them on demand, so it is shown one file of each. */
    public function createFromFile($file, array $params = [])
    {
        $plain = MediumFactory::fromFile($file, $params);
        if (!$plain || $plain->get('type') !== 'image' || !Origin::pathOf($file)) {
            return $plain;
        }
        return $file === Origin::plainName($file) ? new OriginImage($plain->toArray()) : new Unrendered($plain->toArray());
    }

    public function add($name, $file)
    {
        $own = $file && $file->get('type') === 'image' ? $this->imageOf((string) $file->get('filepath')) : null;
        if ($own && $file->get('thumbnails.page')) {
            $own->set('thumbnails.page', $file->get('thumbnails.page'));
        }
        parent::add($name, $own ?? $file);
    }

    public function offsetExists($offset): bool
    {
        $name = $this->nameIn($offset);
        return $this->inStream($name) || parent::offsetExists($name);
    }

    #[\ReturnTypeWillChange]
    public function offsetGet($offset)
    {
        $name = $this->nameIn($offset);
        return $this->inStream($name) ?? parent::offsetGet($name);
    }

    /** Plugins cut a medium's name or address out of its URL, which in Grav has no query and is not percent-encoded. */
    private function nameIn(mixed $offset): mixed
    {
        if (!is_string($offset)) {
            return $offset;
        }
        return Origin::originalIn($offset) ?? (str_contains($offset, '%') && !parent::offsetExists($offset) ? rawurldecode($offset) : $offset);
    }

    private function inStream(mixed $address): ?OriginImage
    {
        $locator = $this->getGrav()['locator'];
        if (!is_string($address) || !$locator->isStream($address)) {
            return null;
        }
        // The URL of a set has its plain name, also where there is only an `@2x` file.
        foreach ([$address, ...Origin::namesOf($address)] as $each) {
            if ($file = $locator->findResource($each)) {
                return $this->streams[$address] ??= $this->imageOf($file);
            }
        }
        return null;
    }

    private function imageOf(string $any): ?OriginImage
    {
        $files = Origin::pathOf($any) ? Origin::filesOf($any) : [];
        $plain = $files ? MediumFactory::fromFile(reset($files)) : null;
        if (!$plain || $plain->get('type') !== 'image') {
            return null;
        }
        $name = Origin::plainName($plain->get('filename'));
        $sides = array_map(static fn ($side): int => (int) round($plain->get($side) / array_key_first($files)), ['width' => 'width', 'height' => 'height']);
        $image = new OriginImage(['filename' => $name, 'basename' => preg_replace('/\.\w+$/', '', $name)] + $sides + $plain->toArray());
        foreach ([Origin::plainName($any), ...$files] as $file) {
            if (is_file("$file.meta.yaml")) {
                return $image->addMetaFile("$file.meta.yaml");
            }
        }
        return $image;
    }
}
