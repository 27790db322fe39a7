<?php

declare(strict_types=1);

namespace Gravure;

/**
 * Parses, prints and validates the origin's actions. An action is a pair: its name, and its arguments as text.
 *
 * @internal
 */
final class Actions
{
    private static ?array $table = null;

    /**
     * Looks an action up. Returns its canonical `name` for signatures, whether it changes `pixels`, and its `params`.
     */
    public static function named(string $name): ?array
    {
        self::$table ??= require __DIR__ . '/action-table.php';
        return self::$table[strtolower(trim($name))] ?? null;
    }

    /** Formats PHP values as an action's comma-separated arguments. */
    public static function text(array $arguments): string
    {
        $text = static fn ($value): string => match (true) {
            is_array($value) => '[' . implode(',', $value) . ']',
            is_bool($value) => $value ? '1' : '0',
            is_float($value) => rtrim(rtrim(number_format($value, 4, '.', ''), '0'), '.'),
            default => (string) $value,
        };
        $parts = array_map($text, array_values($arguments));
        while (end($parts) === '') {
            array_pop($parts);
        }
        return implode(',', $parts);
    }

    public static function parse(string $query): array
    {
        $pair = static fn (string $each): array => array_map('urldecode', explode('=', $each, 2) + [1 => '']);
        return array_map($pair, preg_split('/&(?:amp;)?/', ltrim($query, '?'), -1, PREG_SPLIT_NO_EMPTY));
    }

    public static function query(array $actions): string
    {
        $value = static fn (string $text): string => preg_replace('/%2C(?!$)/', ',', rawurlencode($text));
        $pair = static fn (array $each): string => $each[0] . ($each[1] === '' ? '' : '=' . $value($each[1]));
        return implode('&', array_map($pair, $actions));
    }

    /** True if the origin accepts these arguments. Each is checked on its own, and not in combination. */
    public static function accepts(string $name, string $text): bool
    {
        $params = self::named($name)['params'] ?? null;
        $parts = $text === '' ? [] : explode(',', $text);
        if ($params === null || count($parts) > count($params)) {
            return false;
        }
        foreach ($params as $index => $param) {
            $part = strtolower(trim($parts[$index] ?? ''));
            $isNumber = isset($param['min']) && preg_match('/^[+-]?(\d+\.?\d*|\.\d+)$/', $part);
            $accepted = match (true) {
                $part === '' => $param['optional'],
                (bool) $isNumber => $part >= $param['min'] && $part <= $param['max'] && ($param['fractions'] || floor((float) $part) == $part),
                default => (bool) preg_match($param['words'], $part),
            };
            if (!$accepted) {
                return false;
            }
        }
        return true;
    }
}
