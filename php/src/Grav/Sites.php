<?php

declare(strict_types=1);

namespace Gravure\Grav;

/**
 * Tells which of its sites the origin will choose, since a signature holds for one site.
 *
 * @internal
 */
final class Sites
{
    /** @return array<string, string> the folder of each site, by its name in lower case */
    public static function folders(): array
    {
        $folders = [];
        foreach (['env', 'sites'] as $kind) {
            $parent = rtrim(USER_DIR, '/') . "/$kind";
            foreach (is_dir($parent) ? scandir($parent) : [] as $name) {
                if ($name[0] !== '.' && is_dir("$parent/$name")) {
                    $folders[strtolower($name)] ??= "$parent/$name";
                }
            }
        }
        return $folders;
    }

    /** The site that answers at this address, or '' for the root site. An address without a host is on the page's. */
    public static function nameAt(string $origin, bool $byPath): string
    {
        $folders = self::folders();
        $host = parse_url($origin, PHP_URL_HOST) ?? preg_replace('/:\d*$/', '', $_SERVER['HTTP_HOST'] ?? '');
        $name = strtolower($byPath ? basename((string) parse_url($origin, PHP_URL_PATH)) : rtrim((string) $host, '.'));
        if (!isset($folders[$name]) && in_array($name, ['127.0.0.1', '[::1]'], true)) {
            $name = 'localhost';
        }
        return isset($folders[$name]) ? $name : '';
    }
}
