<?php
// Generated from the action definitions by `npm run generate`.

return [
    'resize' => ['name' => 'resize', 'pixels' => true, 'params' => [
        ['optional' => true, 'words' => '/^([1-9][0-9]{0,2}%)$/', 'min' => 1, 'max' => 1000000, 'fractions' => true],
        ['optional' => true, 'words' => '/^()$/', 'min' => 1, 'max' => 1000000, 'fractions' => true],
        ['optional' => true, 'words' => '/^((0x|#)?([0-9a-f]{3}){1,2}|transparent|white|black)$/'],
        ['optional' => true, 'words' => '/^(left|center|right)$/'],
        ['optional' => true, 'words' => '/^(top|center|bottom)$/'],
    ]],
    'cropresize' => ['name' => 'cropResize', 'pixels' => true, 'params' => [
        ['optional' => true, 'words' => '/^()$/', 'min' => 1, 'max' => 1000000, 'fractions' => true],
        ['optional' => true, 'words' => '/^()$/', 'min' => 1, 'max' => 1000000, 'fractions' => true],
    ]],
    'forceresize' => ['name' => 'forceResize', 'pixels' => true, 'params' => [
        ['optional' => false, 'words' => '/^()$/', 'min' => 1, 'max' => 1000000, 'fractions' => true],
        ['optional' => false, 'words' => '/^()$/', 'min' => 1, 'max' => 1000000, 'fractions' => true],
    ]],
    'cropzoom' => ['name' => 'cropZoom', 'pixels' => true, 'params' => [
        ['optional' => false, 'words' => '/^()$/', 'min' => 1, 'max' => 1000000, 'fractions' => true],
        ['optional' => false, 'words' => '/^()$/', 'min' => 1, 'max' => 1000000, 'fractions' => true],
        ['optional' => true, 'words' => '/^((0x|#)?([0-9a-f]{3}){1,2}|transparent|white|black)$/'],
        ['optional' => true, 'words' => '/^(left|center|right)$/'],
        ['optional' => true, 'words' => '/^(top|center|bottom)$/'],
    ]],
    'zoomcrop' => ['name' => 'cropZoom', 'pixels' => true, 'params' => [
        ['optional' => false, 'words' => '/^()$/', 'min' => 1, 'max' => 1000000, 'fractions' => true],
        ['optional' => false, 'words' => '/^()$/', 'min' => 1, 'max' => 1000000, 'fractions' => true],
        ['optional' => true, 'words' => '/^((0x|#)?([0-9a-f]{3}){1,2}|transparent|white|black)$/'],
        ['optional' => true, 'words' => '/^(left|center|right)$/'],
        ['optional' => true, 'words' => '/^(top|center|bottom)$/'],
    ]],
    'cropface' => ['name' => 'cropFace', 'pixels' => true, 'params' => [
        ['optional' => false, 'words' => '/^()$/', 'min' => 1, 'max' => 1000000, 'fractions' => true],
        ['optional' => false, 'words' => '/^()$/', 'min' => 1, 'max' => 1000000, 'fractions' => true],
        ['optional' => true, 'words' => '/^()$/', 'min' => 0, 'max' => 10, 'fractions' => true],
    ]],
    'crop' => ['name' => 'crop', 'pixels' => true, 'params' => [
        ['optional' => false, 'words' => '/^()$/', 'min' => -1000000, 'max' => 1000000, 'fractions' => true],
        ['optional' => false, 'words' => '/^()$/', 'min' => -1000000, 'max' => 1000000, 'fractions' => true],
        ['optional' => false, 'words' => '/^()$/', 'min' => 1, 'max' => 1000000, 'fractions' => true],
        ['optional' => false, 'words' => '/^()$/', 'min' => 1, 'max' => 1000000, 'fractions' => true],
    ]],
    'ratio' => ['name' => 'ratio', 'pixels' => true, 'params' => [
        ['optional' => false, 'words' => '/^(.+)$/'],
    ]],
    'rotate' => ['name' => 'rotate', 'pixels' => true, 'params' => [
        ['optional' => false, 'words' => '/^()$/', 'min' => -3600, 'max' => 3600, 'fractions' => true],
        ['optional' => true, 'words' => '/^((0x|#)?([0-9a-f]{3}){1,2}|transparent|white|black)$/'],
    ]],
    'flip' => ['name' => 'flip', 'pixels' => true, 'params' => [
        ['optional' => false, 'words' => '/^(0|1|true|false|on|off|yes|no)$/'],
        ['optional' => false, 'words' => '/^(0|1|true|false|on|off|yes|no)$/'],
    ]],
    'enlarge' => ['name' => 'enlarge', 'pixels' => true, 'params' => [
        ['optional' => true, 'words' => '/^(0|1|true|false|on|off|yes|no)$/'],
    ]],
    'trim' => ['name' => 'trim', 'pixels' => true, 'params' => [
        ['optional' => true, 'words' => '/^()$/', 'min' => 0, 'max' => 255, 'fractions' => false],
    ]],
    'pad' => ['name' => 'pad', 'pixels' => true, 'params' => [
        ['optional' => false, 'words' => '/^()$/', 'min' => 0, 'max' => 10000, 'fractions' => true],
        ['optional' => true, 'words' => '/^()$/', 'min' => 0, 'max' => 10000, 'fractions' => true],
        ['optional' => true, 'words' => '/^()$/', 'min' => 0, 'max' => 10000, 'fractions' => true],
        ['optional' => true, 'words' => '/^()$/', 'min' => 0, 'max' => 10000, 'fractions' => true],
    ]],
    'brightness' => ['name' => 'brightness', 'pixels' => true, 'params' => [
        ['optional' => false, 'words' => '/^()$/', 'min' => -255, 'max' => 255, 'fractions' => true],
    ]],
    'contrast' => ['name' => 'contrast', 'pixels' => true, 'params' => [
        ['optional' => false, 'words' => '/^()$/', 'min' => -100, 'max' => 100, 'fractions' => true],
    ]],
    'colorize' => ['name' => 'colorize', 'pixels' => true, 'params' => [
        ['optional' => false, 'words' => '/^()$/', 'min' => -255, 'max' => 255, 'fractions' => true],
        ['optional' => false, 'words' => '/^()$/', 'min' => -255, 'max' => 255, 'fractions' => true],
        ['optional' => false, 'words' => '/^()$/', 'min' => -255, 'max' => 255, 'fractions' => true],
    ]],
    'negate' => ['name' => 'negate', 'pixels' => true, 'params' => []],
    'grayscale' => ['name' => 'grayscale', 'pixels' => true, 'params' => []],
    'sepia' => ['name' => 'sepia', 'pixels' => true, 'params' => []],
    'saturation' => ['name' => 'saturation', 'pixels' => true, 'params' => [
        ['optional' => false, 'words' => '/^()$/', 'min' => 0, 'max' => 10, 'fractions' => true],
    ]],
    'hue' => ['name' => 'hue', 'pixels' => true, 'params' => [
        ['optional' => false, 'words' => '/^()$/', 'min' => -360, 'max' => 360, 'fractions' => true],
    ]],
    'gamma' => ['name' => 'gamma', 'pixels' => true, 'params' => [
        ['optional' => false, 'words' => '/^()$/', 'min' => 0.1, 'max' => 10, 'fractions' => true],
    ]],
    'normalize' => ['name' => 'normalize', 'pixels' => true, 'params' => []],
    'normalise' => ['name' => 'normalize', 'pixels' => true, 'params' => []],
    'tint' => ['name' => 'tint', 'pixels' => true, 'params' => [
        ['optional' => false, 'words' => '/^((0x|#)?([0-9a-f]{3}){1,2}|transparent|white|black)$/'],
    ]],
    'threshold' => ['name' => 'threshold', 'pixels' => true, 'params' => [
        ['optional' => true, 'words' => '/^()$/', 'min' => 0, 'max' => 255, 'fractions' => false],
    ]],
    'sharp' => ['name' => 'sharp', 'pixels' => true, 'params' => []],
    'smooth' => ['name' => 'smooth', 'pixels' => true, 'params' => [
        ['optional' => false, 'words' => '/^()$/', 'min' => -10, 'max' => 10, 'fractions' => true],
    ]],
    'edge' => ['name' => 'edge', 'pixels' => true, 'params' => []],
    'emboss' => ['name' => 'emboss', 'pixels' => true, 'params' => []],
    'gaussianblur' => ['name' => 'gaussianBlur', 'pixels' => true, 'params' => [
        ['optional' => true, 'words' => '/^()$/', 'min' => 0, 'max' => 8, 'fractions' => true],
    ]],
    'blur' => ['name' => 'blur', 'pixels' => true, 'params' => [
        ['optional' => false, 'words' => '/^()$/', 'min' => 0.3, 'max' => 256, 'fractions' => true],
    ]],
    'unsharp' => ['name' => 'unsharp', 'pixels' => true, 'params' => [
        ['optional' => true, 'words' => '/^()$/', 'min' => 0.3, 'max' => 10, 'fractions' => true],
    ]],
    'median' => ['name' => 'median', 'pixels' => true, 'params' => [
        ['optional' => true, 'words' => '/^()$/', 'min' => 1, 'max' => 15, 'fractions' => false],
    ]],
    'pixelate' => ['name' => 'pixelate', 'pixels' => true, 'params' => [
        ['optional' => false, 'words' => '/^()$/', 'min' => 1, 'max' => 1000, 'fractions' => false],
    ]],
    'watermark' => ['name' => 'watermark', 'pixels' => true, 'params' => [
        ['optional' => true, 'words' => '/^(.+)$/'],
        ['optional' => true, 'words' => '/^(top-left|top-center|top-right|center-left|center-center|center-right|bottom-left|bottom-center|bottom-right|center)$/'],
        ['optional' => true, 'words' => '/^()$/', 'min' => 1, 'max' => 100, 'fractions' => true],
    ]],
    'text' => ['name' => 'text', 'pixels' => true, 'params' => [
        ['optional' => false, 'words' => '/^(.+)$/'],
        ['optional' => true, 'words' => '/^(top-left|top-center|top-right|center-left|center-center|center-right|bottom-left|bottom-center|bottom-right|center)$/'],
        ['optional' => true, 'words' => '/^()$/', 'min' => 1, 'max' => 100, 'fractions' => true],
        ['optional' => true, 'words' => '/^((0x|#)?([0-9a-f]{3}){1,2}|transparent|white|black)$/'],
    ]],
    'background' => ['name' => 'background', 'pixels' => true, 'params' => [
        ['optional' => false, 'words' => '/^((0x|#)?([0-9a-f]{3}){1,2}|transparent|white|black)$/'],
    ]],
    'opacity' => ['name' => 'opacity', 'pixels' => true, 'params' => [
        ['optional' => false, 'words' => '/^()$/', 'min' => 0, 'max' => 1, 'fractions' => true],
    ]],
    'round' => ['name' => 'round', 'pixels' => true, 'params' => [
        ['optional' => false, 'words' => '/^()$/', 'min' => 0, 'max' => 10000, 'fractions' => false],
    ]],
    'quality' => ['name' => 'quality', 'pixels' => true, 'params' => [
        ['optional' => false, 'words' => '/^(auto)$/', 'min' => 0, 'max' => 100, 'fractions' => false],
    ]],
    'format' => ['name' => 'format', 'pixels' => true, 'params' => [
        ['optional' => false, 'words' => '/^(jpg|png|webp|avif|gif|mp4|auto|jpeg)$/'],
    ]],
    'maxbytes' => ['name' => 'maxBytes', 'pixels' => true, 'params' => [
        ['optional' => false, 'words' => '/^()$/', 'min' => 1, 'max' => 1000000000, 'fractions' => false],
    ]],
    'lossless' => ['name' => 'lossless', 'pixels' => true, 'params' => [
        ['optional' => true, 'words' => '/^(0|1|true|false|on|off|yes|no)$/'],
    ]],
    'chroma' => ['name' => 'chroma', 'pixels' => true, 'params' => [
        ['optional' => false, 'words' => '/^(420|444|auto)$/'],
    ]],
    'palette' => ['name' => 'palette', 'pixels' => true, 'params' => [
        ['optional' => true, 'words' => '/^()$/', 'min' => 2, 'max' => 256, 'fractions' => false],
    ]],
    'effort' => ['name' => 'effort', 'pixels' => true, 'params' => [
        ['optional' => false, 'words' => '/^()$/', 'min' => 0, 'max' => 9, 'fractions' => false],
    ]],
    'enableprogressive' => ['name' => 'enableProgressive', 'pixels' => true, 'params' => [
        ['optional' => true, 'words' => '/^(0|1|true|false|on|off|yes|no)$/'],
    ]],
    'fixorientation' => ['name' => 'fixOrientation', 'pixels' => true, 'params' => [
        ['optional' => true, 'words' => '/^(0|1|true|false|on|off|yes|no)$/'],
    ]],
    'cache' => ['name' => 'cache', 'pixels' => true, 'params' => [
        ['optional' => true, 'words' => '/^(0|1|true|false|on|off|yes|no)$/'],
    ]],
    'dpr' => ['name' => 'dpr', 'pixels' => true, 'params' => [
        ['optional' => false, 'words' => '/^()$/', 'min' => 1, 'max' => 4, 'fractions' => true],
    ]],
    'atwidth' => ['name' => 'atWidth', 'pixels' => true, 'params' => [
        ['optional' => false, 'words' => '/^()$/', 'min' => 1, 'max' => 1000000, 'fractions' => true],
    ]],
    'focus' => ['name' => 'focus', 'pixels' => true, 'params' => [
        ['optional' => false, 'words' => '/^(auto|faces)$/', 'min' => 0, 'max' => 1, 'fractions' => true],
        ['optional' => true, 'words' => '/^()$/', 'min' => 0, 'max' => 1, 'fractions' => true],
    ]],
    'kernel' => ['name' => 'kernel', 'pixels' => true, 'params' => [
        ['optional' => false, 'words' => '/^(lanczos3|lanczos2|mitchell|cubic|linear|nearest)$/'],
    ]],
    'frame' => ['name' => 'frame', 'pixels' => true, 'params' => [
        ['optional' => true, 'words' => '/^()$/', 'min' => 0, 'max' => 360000, 'fractions' => true],
    ]],
    'page' => ['name' => 'page', 'pixels' => true, 'params' => [
        ['optional' => true, 'words' => '/^()$/', 'min' => 1, 'max' => 100000, 'fractions' => false],
    ]],
    'download' => ['name' => 'download', 'pixels' => true, 'params' => [
        ['optional' => true, 'words' => '/^(.+)$/'],
    ]],
    'preset' => ['name' => 'preset', 'pixels' => true, 'params' => [
        ['optional' => false, 'words' => '/^(.+)$/'],
    ]],
    'display' => ['name' => 'display', 'pixels' => false, 'params' => [
        ['optional' => true, 'words' => '/^(source|text|thumbnail)$/'],
    ]],
    'thumbnail' => ['name' => 'thumbnail', 'pixels' => false, 'params' => [
        ['optional' => false, 'words' => '/^(page|media|default)$/'],
    ]],
    'link' => ['name' => 'link', 'pixels' => false, 'params' => []],
    'lightbox' => ['name' => 'lightbox', 'pixels' => false, 'params' => [
        ['optional' => true, 'words' => '/^()$/', 'min' => 1, 'max' => 1000000, 'fractions' => true],
        ['optional' => true, 'words' => '/^()$/', 'min' => 1, 'max' => 1000000, 'fractions' => true],
    ]],
    'reset' => ['name' => 'reset', 'pixels' => false, 'params' => []],
    'derivatives' => ['name' => 'derivatives', 'pixels' => false, 'params' => [
        ['optional' => false, 'words' => '/^(.+)$/'],
    ]],
    'responsive' => ['name' => 'responsive', 'pixels' => false, 'params' => [
        ['optional' => true, 'words' => '/^(0|1|true|false|on|off|yes|no)$/'],
    ]],
    'sizes' => ['name' => 'sizes', 'pixels' => false, 'params' => [
        ['optional' => false, 'words' => '/^(.+)$/'],
    ]],
    'picture' => ['name' => 'picture', 'pixels' => false, 'params' => [
        ['optional' => true, 'words' => '/^(0|1|true|false|on|off|yes|no)$/'],
    ]],
    'placeholder' => ['name' => 'placeholder', 'pixels' => false, 'params' => [
        ['optional' => true, 'words' => '/^(blur|color)$/'],
    ]],
    'classes' => ['name' => 'classes', 'pixels' => false, 'params' => [
        ['optional' => false, 'words' => '/^(.+)$/'],
    ]],
    'id' => ['name' => 'id', 'pixels' => false, 'params' => [
        ['optional' => false, 'words' => '/^(.+)$/'],
    ]],
    'attribute' => ['name' => 'attribute', 'pixels' => false, 'params' => [
        ['optional' => false, 'words' => '/^(.+)$/'],
        ['optional' => true, 'words' => '/^(.+)$/'],
    ]],
    'style' => ['name' => 'style', 'pixels' => false, 'params' => [
        ['optional' => false, 'words' => '/^(.+)$/'],
    ]],
    'width' => ['name' => 'width', 'pixels' => false, 'params' => [
        ['optional' => true, 'words' => '/^(auto|[1-9][0-9]{0,2}%)$/', 'min' => 1, 'max' => 1000000, 'fractions' => true],
    ]],
    'height' => ['name' => 'height', 'pixels' => false, 'params' => [
        ['optional' => true, 'words' => '/^(auto|[1-9][0-9]{0,2}%)$/', 'min' => 1, 'max' => 1000000, 'fractions' => true],
    ]],
    'loading' => ['name' => 'loading', 'pixels' => false, 'params' => [
        ['optional' => true, 'words' => '/^(lazy|eager|auto)$/'],
    ]],
    'decoding' => ['name' => 'decoding', 'pixels' => false, 'params' => [
        ['optional' => true, 'words' => '/^(async|sync|auto)$/'],
    ]],
    'fetchpriority' => ['name' => 'fetchpriority', 'pixels' => false, 'params' => [
        ['optional' => true, 'words' => '/^(high|low|auto)$/'],
    ]],
    'autosizes' => ['name' => 'autoSizes', 'pixels' => false, 'params' => [
        ['optional' => true, 'words' => '/^(0|1|true|false|on|off|yes|no)$/'],
    ]],
    'aspectratio' => ['name' => 'aspectRatio', 'pixels' => false, 'params' => [
        ['optional' => true, 'words' => '/^(0|1|true|false|on|off|yes|no)$/'],
    ]],
    'retinascale' => ['name' => 'retinaScale', 'pixels' => false, 'params' => [
        ['optional' => false, 'words' => '/^()$/', 'min' => 1, 'max' => 4, 'fractions' => true],
    ]],
    'controls' => ['name' => 'controls', 'pixels' => false, 'params' => [
        ['optional' => true, 'words' => '/^(0|1|true|false|on|off|yes|no)$/'],
    ]],
    'autoplay' => ['name' => 'autoplay', 'pixels' => false, 'params' => [
        ['optional' => true, 'words' => '/^(0|1|true|false|on|off|yes|no)$/'],
    ]],
    'loop' => ['name' => 'loop', 'pixels' => false, 'params' => [
        ['optional' => true, 'words' => '/^(0|1|true|false|on|off|yes|no)$/'],
    ]],
    'muted' => ['name' => 'muted', 'pixels' => false, 'params' => [
        ['optional' => true, 'words' => '/^(0|1|true|false|on|off|yes|no)$/'],
    ]],
    'playsinline' => ['name' => 'playsinline', 'pixels' => false, 'params' => [
        ['optional' => true, 'words' => '/^(0|1|true|false|on|off|yes|no)$/'],
    ]],
    'preload' => ['name' => 'preload', 'pixels' => false, 'params' => [
        ['optional' => true, 'words' => '/^(auto|metadata|none)$/'],
    ]],
    'controlslist' => ['name' => 'controlsList', 'pixels' => false, 'params' => [
        ['optional' => false, 'words' => '/^(.+)$/'],
    ]],
    'poster' => ['name' => 'poster', 'pixels' => false, 'params' => [
        ['optional' => false, 'words' => '/^(.+)$/'],
    ]],
];
