<?php
// Prints image HTML from a running Gravure server: php media.php http://127.0.0.1:3000 lake.jpg
// If the server has a secret, set GRAVURE_TOKEN to the value of its security.api_token setting.

require __DIR__ . '/../php/autoload.php';

[, $origin, $file] = $argv;
$gravure = new Gravure\Client($origin, token: (string) getenv('GRAVURE_TOKEN'));

echo $gravure->image($file)->cropZoom(300, 200)->derivatives([150])->html(), "\n";
echo $gravure->rewrite('![In sepia](' . rawurlencode($file) . '?resize=100&sepia)', 'markdown');
