<?php

declare(strict_types=1);

namespace Gravure\Grav;

/**
 * Predicts which site the origin will choose, because a signature is valid for only one site.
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

    /** The site that serves this URL, or '' for the root site. A URL without a host uses the current request's. */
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
