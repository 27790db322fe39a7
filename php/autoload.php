<?php
// Autoloads the Gravure classes, for use without Composer.

spl_autoload_register(static function (string $class): void {
    $file = __DIR__ . '/src/' . strtr(substr($class, strlen('Gravure\\')), '\\', '/') . '.php';
    if (str_starts_with($class, 'Gravure\\') && is_file($file)) {
        require $file;
    }
});
