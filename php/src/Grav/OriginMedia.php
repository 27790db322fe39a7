<?php

namespace Gravure\Grav;

use Grav\Common\Page\Media;
use Grav\Common\Page\Medium\MediumFactory;

/**
 * A folder's media, whose images the origin renders. The folder is read lazily, on first access.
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
        // Once these properties are unset, their first use calls `__get` or `__isset`, which reads the folder.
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

    /** Stops Grav from rendering an image's missing densities, which the origin renders on demand. */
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

    /**
     * Normalises a key. Plugins extract a medium's name or address from its URL, and assume that the URL has no query
     * and no percent-encoding, as in plain Grav.
     */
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
        // An image's URL has no density suffix, even if only an `@2x` file exists.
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
